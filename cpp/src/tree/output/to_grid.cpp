// From leaves to cells. First the doors are chosen: the pair of cells at which the path steps from each leaf
// into the next. Then every leaf is filled, from the door behind it to the door ahead.
#include "tree/output/to_grid.hpp"

#include <optional>
#include <stdexcept>
#include <utility>

#include "hamiltonian/partition.hpp"
#include "tree/nodes.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tree;

constexpr int kMostDoors = 6;
/// In place of a door: the path jumps, or begins or ends, and the leaves on both sides have a free end.
constexpr int kNoDoor = kMostDoors;

/// A few cells of a box that a path can usually end on: its corners and, for the other colour, a neighbour.
struct Ends {
    std::array<Cell, 10> cells{};
    int count = 0;

    explicit Ends(const Box32& box) {
        cells[count++] = box.origin;
        for (int axis = 2; axis >= 0; --axis) {
            for (int i = 0, before = count; i < before && box.sides[axis] > 1; ++i) {
                cells[count] = cells[i];
                cells[count++][axis] = box.end(axis) - 1;
            }
        }
        if (box.cells() % 2 == 0 || count == 1) return;
        cells[count++] = box.cell_at(1);
        cells[count++] = box.cell_at(box.cells() - 2);
    }
};

/// The doors between two leaves, as cells of the first.
struct Doors {
    Ends ends{Box32{{0, 0, 0}, {1, 1, 1}}};
    int count = 0;
    int axis = 0;
    int step = 0;

    Doors() = default;

    Doors(const Box32& from, const Box32& to) {
        if (!touch(from, to)) return;
        Box32 border{};
        for (int i = 0; i < 3; ++i) {
            border.origin[i] = std::max(from.origin[i], to.origin[i]);
            border.sides[i] = overlap(from, to, i);
            if (border.sides[i] == 0) axis = i;
        }
        step = from.origin[axis] < to.origin[axis] ? 1 : -1;
        border.sides[axis] = 1;
        if (step > 0) --border.origin[axis];
        ends = Ends(border);
        count = ends.count;
    }

    std::optional<Cell> exit(int door) const {
        return door == kNoDoor ? std::nullopt : std::optional(ends.cells[door]);
    }

    std::optional<Cell> entry(int door) const {
        std::optional<Cell> cell = exit(door);
        if (cell) (*cell)[axis] += step;
        return cell;
    }
};

/// The first and last cell of a path through the box, with those that are not given filled in.
std::optional<std::pair<Cell, Cell>> complete(const Box32& box, const std::optional<Cell>& entry,
                                              const std::optional<Cell>& exit) {
    if (entry && exit)
        return connectable(box, *entry, *exit) ? std::optional(std::pair(*entry, *exit)) : std::nullopt;
    const Ends ends(box);
    for (int i = 0; i < ends.count; ++i) {
        const Cell first = entry ? *entry : exit ? ends.cells[i] : box.origin;
        const Cell last = exit ? *exit : ends.cells[i];
        if (connectable(box, first, last)) return std::pair(first, last);
    }
    return std::nullopt;
}

Doors doors_before(const std::vector<Box32>& leaves, std::size_t leaf) {
    return leaf == 0 || leaf == leaves.size() ? Doors() : Doors(leaves[leaf - 1], leaves[leaf]);
}

/// The door before each leaf and after the last, with the fewest jumps, by dynamic programming.
std::vector<std::uint8_t> choose_doors(const std::vector<Box32>& leaves, Runner& runner) {
    const auto never = static_cast<Index>(leaves.size()) + 2;
    std::vector<std::array<std::uint8_t, kMostDoors + 1>> previous(leaves.size());
    std::array<Index, kMostDoors + 1> jumps{};
    Doors behind;
    for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
        if (leaf % 4096 == 0) runner.report(static_cast<Index>(leaf), static_cast<Index>(leaves.size()));
        const Doors ahead = doors_before(leaves, leaf + 1);
        std::array<Index, kMostDoors + 1> next{};
        for (int j = 0; j <= ahead.count; ++j) {
            const int out = j == ahead.count ? kNoDoor : j;
            next[out] = never;
            for (int i = 0; i <= behind.count; ++i) {
                const int in = i == behind.count ? kNoDoor : i;
                if (jumps[in] >= next[out] || !complete(leaves[leaf], behind.entry(in), ahead.exit(out)))
                    continue;
                next[out] = jumps[in];
                previous[leaf][out] = static_cast<std::uint8_t>(in);
            }
        }
        ++next[kNoDoor];
        jumps = next;
        behind = ahead;
    }
    std::vector<std::uint8_t> doors(leaves.size() + 1, kNoDoor);
    for (std::size_t leaf = leaves.size(); leaf-- > 0;) doors[leaf] = previous[leaf][doors[leaf + 1]];
    return doors;
}

}  // namespace

std::vector<std::size_t> detail::tree::leaves_after_jumps(const std::vector<Box32>& leaves, Runner& runner) {
    const std::vector<std::uint8_t> doors = choose_doors(leaves, runner.part(0));
    std::vector<std::size_t> places;
    for (std::size_t leaf = 1; leaf < leaves.size(); ++leaf) {
        if (doors[leaf] == kNoDoor) places.push_back(leaf);
    }
    return places;
}

std::vector<Index> to_grid(const Leaves& leaves, const Execution& execution) {
    const std::vector<Box32> boxes = leaf_boxes(leaves);
    const Box32 grid = grid_box(leaves.shape);
    Runner runner(execution);
    const std::vector<std::uint8_t> doors = choose_doors(boxes, runner.part(0.3));

    std::vector<Index> order;
    order.reserve(static_cast<std::size_t>(grid.cells()));
    Index filled = 0;
    Partitioner partitioner({}, 2, [&](Index cells) {
        filled += cells;
        runner.report(filled, grid.cells());
    });
    Path path;
    for (std::size_t leaf = 0; leaf < boxes.size(); ++leaf) {
        if (boxes[leaf].cells() == 1) {
            order.push_back(grid.index_of(boxes[leaf].origin));
            ++filled;
            continue;
        }
        const auto ends = complete(boxes[leaf], doors_before(boxes, leaf).entry(doors[leaf]),
                                   doors_before(boxes, leaf + 1).exit(doors[leaf + 1]));
        if (!ends) throw std::logic_error("no path joins the doors chosen for a leaf");
        path.clear();
        path.reserve(static_cast<std::size_t>(boxes[leaf].cells()));
        partitioner.append(boxes[leaf], ends->first, {ends->second}, path);
        for (const Cell& cell : path) order.push_back(grid.index_of(cell));
    }
    runner.finish();
    return order;
}

}  // namespace ddsfc
