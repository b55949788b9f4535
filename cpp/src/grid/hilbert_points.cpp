// Hilbert's curve passes through each half-sized square or cube as a turned or mirrored copy of itself. The
// curve that `write_hilbert` gives on a side of 4 shows how each copy lies, and that determines every level.
// A point's place on the curve then takes one table look-up for each bit of its coordinates.
#include "grid/hilbert_points.hpp"

#include "common/values.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

constexpr int kLevels = 16;

/// One orientation of the curve: a cube's corners in visiting order. A corner has one bit for each axis.
using Corners = std::array<int, 8>;

/// Of the half-sized cube at one corner: its rank among its siblings, and the number of its orientation.
struct Child {
    std::uint8_t rank, orientation;
};

int corner_of(const Vec3& cell, int level) {
    return static_cast<int>((cell[0] >> level & 1) | (cell[1] >> level & 1) << 1 |
                            (cell[2] >> level & 1) << 2);
}

/// For each orientation, the child at each corner. Orientation 0 is that of the whole curve.
std::vector<std::array<Child, 8>> children_by_orientation(int axes) {
    const int corners = 1 << axes;
    const Lattice lattice(std::vector<Index>(axes, 4));
    const Box box{{}, lattice.cells};
    std::vector<Index> path(box.cells());
    Runner runner({1, {}});
    write_hilbert(lattice, path.data(), runner);
    const auto visited = [&](int child, int step) { return box.cell_at(path[child * corners + step]); };

    Corners whole{}, rank_in_whole{};
    for (int rank = 0; rank < corners; ++rank) {
        whole[rank] = corner_of(visited(rank, 0), 1);
        rank_in_whole[whole[rank]] = rank;
    }
    std::vector<Corners> orientations{whole};
    std::vector<std::array<Child, 8>> children;
    while (children.size() < orientations.size()) {
        const Corners parent = orientations[children.size()];
        children.emplace_back();
        for (int rank = 0; rank < corners; ++rank) {
            Corners child{};
            for (int step = 0; step < corners; ++step)
                child[step] = parent[rank_in_whole[corner_of(visited(rank, step), 0)]];
            const auto known = std::find(orientations.begin(), orientations.end(), child);
            children.back()[parent[rank]] = {static_cast<std::uint8_t>(rank),
                                             static_cast<std::uint8_t>(known - orientations.begin())};
            if (known == orientations.end()) orientations.push_back(child);
        }
    }
    return children;
}

}  // namespace

std::vector<Index> hilbert_order(const TableView& points, Runner& runner) {
    if (points.columns != 2 && points.columns != 3)
        refuse("points must have 2 or 3 coordinates, got " + std::to_string(points.columns));
    const auto axes = static_cast<int>(points.columns);
    std::array<Range, 3> bounds;
    for (Index row = 0; row < points.rows; ++row) {
        for (int axis = 0; axis < axes; ++axis) {
            const double coordinate = points.data[row * axes + axis];
            if (!is_number(coordinate)) refuse("point " + std::to_string(row) + " is not finite");
            bounds[axis].add(coordinate);
        }
    }
    const double radius = std::max({bounds[0].radius(), bounds[1].radius(), bounds[2].radius()});

    const auto children = children_by_orientation(axes);
    std::vector<std::pair<Index, Index>> places(points.rows);  // Each with its row.
    runner.for_ranges(points.rows, Index{1} << 16, [&](Index begin, Index end) {
        constexpr double kSide = 1 << kLevels;
        for (Index row = begin; row < end; ++row) {
            Vec3 cell{};
            for (int axis = 0; radius > 0 && axis < axes; ++axis) {
                const double share = (points.data[row * axes + axis] / 2 - bounds[axis].low / 2) / radius;
                cell[axis] = static_cast<Index>(std::min(share * kSide, kSide - 1));
            }
            Index place = 0;
            Child child{};
            for (int level = kLevels - 1; level >= 0; --level) {
                child = children[child.orientation][corner_of(cell, level)];
                place = place << axes | child.rank;
            }
            places[row] = {place, row};
        }
    });
    std::sort(places.begin(), places.end());
    std::vector<Index> order(points.rows);
    for (Index i = 0; i < points.rows; ++i) order[i] = places[i].second;
    return order;
}

}  // namespace ddsfc::detail
