// A box too large to search is cut in two, as near the middle of a long side as its ends allow.
//
// If an exit lies beyond the cut, the path covers the near part and crosses over once. If not, the far part
// is a detour from one step of the near part's path. `connectable` tells beforehand which cuts work, and
// the boxes that no cut suits are all small enough to search.
#include "hamiltonian/partition.hpp"

#include <cstdlib>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "common/values.hpp"
#include "ddsfc/hamiltonian.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kLargestKnownBox = 512;
/// A crossing is tested against this many exits. All have one colour, so more would seldom help.
constexpr std::size_t kExitsTested = 4;

std::vector<Cell> reachable(const Box32& box, const Cell& entry, const std::vector<Cell>& exits) {
    std::vector<Cell> result;
    for (const Cell& exit : exits) {
        if (box.contains(exit) && connectable(box, entry, exit)) result.push_back(exit);
    }
    return result;
}

/// The crossing that keeps a path compact. Think of the box as filled with squares or cubes: like Hilbert's
/// curve, the path should leave at a corner of one, the nearest that is half the box from the entry.
Cell compact_crossing(const Box32& box, const Cell& entry, const std::vector<Cell>& crossings) {
    std::int32_t cube = std::numeric_limits<std::int32_t>::max();
    std::int32_t longest = 0;
    for (const std::int32_t side : box.sides) {
        if (side > 1) cube = std::min(cube, side);
        longest = std::max(longest, side);
    }
    const auto rank = [&](const Cell& cell) {
        const Cell at = box.relative(cell), from = box.relative(entry);
        Index to_corner = 0, to_entry = 0;
        bool too_near = true;
        for (int axis = 0; axis < 3; ++axis) {
            to_corner +=
                std::min({at[axis] % cube, cube - 1 - at[axis] % cube, box.sides[axis] - 1 - at[axis]});
            to_entry += std::abs(at[axis] - from[axis]);
            too_near = too_near && std::abs(at[axis] - from[axis]) < longest / 2;
        }
        return std::tuple(to_corner, too_near, to_entry);
    };
    return *std::min_element(crossings.begin(), crossings.end(),
                             [&](const Cell& a, const Cell& b) { return rank(a) < rank(b); });
}

}  // namespace

Partitioner::Partitioner(StepCost cost, Index piece_cells, std::function<void(Index)> on_piece)
    : cost_(std::move(cost)), piece_cells_(piece_cells), on_piece_(std::move(on_piece)) {}

void Partitioner::append(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path) {
    if (cost_ || exits.size() > 1 || box.cells() > kLargestKnownBox) {
        solve(box, entry, exits, path);
        return;
    }
    std::uint64_t key = 0;
    for (const Index part : {Index{box.sides[0]}, Index{box.sides[1]}, Index{box.sides[2]},
                             box.index_of(entry), box.index_of(exits[0])}) {
        key = key * (kLargestKnownBox + 1) + static_cast<std::uint64_t>(part);
    }
    auto known = known_.find(key);
    if (known == known_.end()) {
        Path relative;
        const auto listener = std::exchange(on_piece_, nullptr);
        solve({{0, 0, 0}, box.sides}, box.relative(entry), {box.relative(exits[0])}, relative);
        on_piece_ = listener;
        known = known_.emplace(key, std::move(relative)).first;
    }
    for (const Cell& cell : known->second) {
        path.push_back({box.origin[0] + cell[0], box.origin[1] + cell[1], box.origin[2] + cell[2]});
    }
    if (on_piece_) on_piece_(box.cells());
}

void Partitioner::solve(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path) {
    if (box.cells() > piece_cells_ && try_cuts(box, entry, exits, path)) return;
    const Path piece = box.cells() <= kExactCells ? cheapest_path(box, {entry}, exits, cost_) : Path{};
    if (piece.empty()) throw std::logic_error("a box that has a Hamiltonian path could not be partitioned");
    path.insert(path.end(), piece.begin(), piece.end());
    if (on_piece_) on_piece_(box.cells());
}

bool Partitioner::try_cuts(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path) {
    std::array<int, 3> axes{0, 1, 2};
    std::sort(axes.begin(), axes.end(),
              [&](int a, int b) { return std::pair(-box.sides[a], -a) < std::pair(-box.sides[b], -b); });
    const std::int32_t longest = box.sides[axes[0]];

    // Cuts at 0, 1, -1, 2, ... from the middle. Those that leave even sides come first.
    for (std::int32_t attempt = 0; attempt <= longest + 4; ++attempt) {
        const std::int32_t shift = attempt % 2 == 1 ? (attempt + 1) / 2 : -attempt / 2;
        for (const auto strategy : {&Partitioner::cross, &Partitioner::detour}) {
            for (const int axis : axes) {
                const std::int32_t side = box.sides[axis];
                const std::int32_t at = (side < 4 ? 1 : (side + 2) / 4 * 2) + shift;
                if (at < 1 || at >= side || (attempt == 0 && side <= longest / 2)) continue;
                Cut cut{box, box, axis, 1};
                cut.near.sides[axis] = at;
                cut.far.origin[axis] += at;
                cut.far.sides[axis] -= at;
                if (!cut.near.contains(entry)) cut = {cut.far, cut.near, axis, -1};
                if ((this->*strategy)(cut, entry, exits, path)) return true;
            }
        }
    }
    return false;
}

bool Partitioner::cross(const Cut& cut, const Cell& entry, const std::vector<Cell>& exits, Path& path) {
    std::vector<Cell> tested;
    for (auto exit = exits.begin(); exit != exits.end() && tested.size() < kExitsTested; ++exit) {
        if (cut.far.contains(*exit)) tested.push_back(*exit);
    }
    if (tested.empty()) return false;

    std::vector<Cell> crossings;
    for_each_cell(cut.border(), [&](const Cell& cell) {
        const auto leads_on = [&](const Cell& exit) { return connectable(cut.far, cut.across(cell), exit); };
        if (connectable(cut.near, entry, cell) && std::any_of(tested.begin(), tested.end(), leads_on)) {
            crossings.push_back(cell);
        }
    });
    if (crossings.empty()) return false;
    if (!cost_) crossings = {compact_crossing(cut.near, entry, crossings)};
    append(cut.near, entry, crossings, path);
    const Cell next = cut.across(path.back());
    append(cut.far, next, reachable(cut.far, next, exits), path);
    return true;
}

bool Partitioner::detour(const Cut& cut, const Cell& entry, const std::vector<Cell>& exits, Path& path) {
    if (cut.far.cells() % 2 == 1 || cut.border().cells() == 1) return false;
    if (cut.far.cells() > 2 && cut.far.is_line()) return false;
    const std::vector<Cell> near_exits = reachable(cut.near, entry, exits);
    if (near_exits.empty()) return false;

    const std::size_t begin = path.size();
    append(cut.near, entry, near_exits, path);
    const Box32 border = cut.border();
    std::size_t best = 0;
    double best_cost = kInfinity;
    for (std::size_t i = begin + 1; i < path.size(); ++i) {
        const Cell &from = path[i - 1], &to = path[i];
        if (!border.contains(from) || !border.contains(to)) continue;
        if (!connectable(cut.far, cut.across(from), cut.across(to))) continue;
        const double cost =
            cost_ ? cost_(from, cut.across(from)) + cost_(cut.across(to), to) - cost_(from, to) : 0;
        if (cost < best_cost) std::tie(best, best_cost) = std::pair(i, cost);
    }
    if (best == 0) {
        path.resize(begin);
        return false;
    }
    const auto end = static_cast<std::ptrdiff_t>(path.size());
    append(cut.far, cut.across(path[best - 1]), {cut.across(path[best])}, path);
    std::rotate(path.begin() + static_cast<std::ptrdiff_t>(best), path.begin() + end, path.end());
    return true;
}

}  // namespace ddsfc::detail
