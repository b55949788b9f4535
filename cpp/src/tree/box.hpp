// Cells and boxes. Everything here has three axes: a 2D grid has side 1 along the first.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "common/checks.hpp"

namespace ddsfc::detail::tree {

using Cell = std::array<std::int32_t, 3>;

constexpr int kMostLevels = 30;
constexpr Index kLongestSide = Index{1} << kMostLevels;

/// A cell's colour on a chessboard. Every step of a path changes it.
inline int colour(const Cell& cell) { return (cell[0] ^ cell[1] ^ cell[2]) & 1; }

/// The cells from `low` up to but not including `high`.
struct Box {
    Cell low;
    Cell high;

    std::int32_t side(int axis) const { return high[axis] - low[axis]; }
    Cell sides() const { return {side(0), side(1), side(2)}; }
    Index cells() const { return Index{side(0)} * side(1) * side(2); }
    Cell relative(const Cell& cell) const { return {cell[0] - low[0], cell[1] - low[1], cell[2] - low[2]}; }

    bool contains(const Cell& cell) const {
        return low[0] <= cell[0] && cell[0] < high[0] && low[1] <= cell[1] && cell[1] < high[1] &&
               low[2] <= cell[2] && cell[2] < high[2];
    }

    /// The cell's place in C order within the box.
    Index index_of(const Cell& cell) const {
        const Cell at = relative(cell);
        return (Index{at[0]} * side(1) + at[1]) * side(2) + at[2];
    }

    Cell cell_at(Index index) const {
        return {low[0] + static_cast<std::int32_t>(index / side(2) / side(1)),
                low[1] + static_cast<std::int32_t>(index / side(2) % side(1)),
                low[2] + static_cast<std::int32_t>(index % side(2))};
    }

    /// The layer of cells at one end of an axis.
    Box face(int axis, bool at_high) const {
        Box layer = *this;
        layer.low[axis] = at_high ? high[axis] - 1 : low[axis];
        layer.high[axis] = layer.low[axis] + 1;
        return layer;
    }
};

template <class Visit>
void for_each_cell(const Box& box, const Visit& visit) {
    for (std::int32_t z = box.low[0]; z < box.high[0]; ++z) {
        for (std::int32_t y = box.low[1]; y < box.high[1]; ++y) {
            for (std::int32_t x = box.low[2]; x < box.high[2]; ++x) visit(Cell{z, y, x});
        }
    }
}

/// How many cells two boxes have in common along an axis; negative if a gap lies between them.
inline std::int32_t overlap(const Box& a, const Box& b, int axis) {
    return std::min(a.high[axis], b.high[axis]) - std::max(a.low[axis], b.low[axis]);
}

/// Whether two disjoint boxes share part of a face.
inline bool touch(const Box& a, const Box& b) {
    const std::int32_t z = overlap(a, b, 0), y = overlap(a, b, 1), x = overlap(a, b, 2);
    return (z | y | x) >= 0 && (z == 0) + (y == 0) + (x == 0) == 1;
}

/// The square or cube of side 2^level at `origin`, without what overhangs the grid.
inline Box clipped_cube(const Cell& origin, int level, const Box& grid) {
    Box box{origin, origin};
    for (int axis = 0; axis < 3; ++axis) {
        box.high[axis] += std::min(std::int32_t{1} << level, grid.high[axis] - origin[axis]);
    }
    return box;
}

/// The cell with these 2 or 3 coordinates; the first axis of a 2D one is `padding`.
inline Cell to_cell(const Index* coordinates, std::size_t dimensions, std::int32_t padding = 0) {
    Cell cell{padding, 0, 0};
    for (std::size_t i = 0; i < dimensions; ++i) {
        cell[3 - dimensions + i] = static_cast<std::int32_t>(coordinates[i]);
    }
    return cell;
}

inline std::vector<Index> to_coordinates(const Cell& cell, std::size_t dimensions) {
    return {cell.end() - static_cast<std::ptrdiff_t>(dimensions), cell.end()};
}

/// The box of a whole grid. Throws unless the shape is one that trees support.
Box grid_box(const std::vector<Index>& shape);

/// Whether a path through every cell of the box leads from `entry` to `exit`.
bool connectable(const Box& box, const Cell& entry, const Cell& exit);

}  // namespace ddsfc::detail::tree
