// Cells and boxes.
//
// Inside the core everything has three axes, numbered x = 0, y = 1, z = 2: the reverse of the caller's C
// order. An image is a volume whose z side is 1.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "common/checks.hpp"

namespace ddsfc::detail {

using Vec3 = std::array<Index, 3>;
/// Trees and Hamiltonian paths keep millions of cells and boxes, so theirs have 32 bits.
using Cell = std::array<std::int32_t, 3>;

constexpr int kMostLevels = 30;
constexpr Index kLongestSide = Index{1} << kMostLevels;

constexpr Index volume(const Vec3& sides) { return sides[0] * sides[1] * sides[2]; }
constexpr Index dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// Faces are numbered 2 * axis, plus 1 for the high one.
constexpr int face_of(int axis, bool high) { return 2 * axis + (high ? 1 : 0); }

/// A cell's colour on a chessboard. Every step of a path changes it.
inline int colour(const Cell& cell) { return (cell[0] ^ cell[1] ^ cell[2]) & 1; }

template <class T>
struct BoxOf {
    using Point = std::array<T, 3>;
    Point origin;
    Point sides;

    T end(int axis) const { return origin[axis] + sides[axis]; }
    Point last() const { return {end(0) - 1, end(1) - 1, end(2) - 1}; }
    Index cells() const { return Index{sides[0]} * sides[1] * sides[2]; }
    Point relative(const Point& at) const {
        return {at[0] - origin[0], at[1] - origin[1], at[2] - origin[2]};
    }
    bool is_line() const { return std::count(sides.begin(), sides.end(), 1) >= 2; }

    bool contains(const Point& cell) const {
        const auto within = [&](int axis) { return origin[axis] <= cell[axis] && cell[axis] < end(axis); };
        return within(0) && within(1) && within(2);
    }

    /// The cell's place in C order within the box.
    Index index_of(const Point& cell) const {
        const Point at = relative(cell);
        return (Index{at[2]} * sides[1] + at[1]) * sides[0] + at[0];
    }

    Point cell_at(Index index) const {
        return {static_cast<T>(origin[0] + index % sides[0]),
                static_cast<T>(origin[1] + index / sides[0] % sides[1]),
                static_cast<T>(origin[2] + index / sides[0] / sides[1])};
    }

    /// The layer of cells on a face.
    BoxOf layer(int face) const {
        BoxOf result = *this;
        if (face % 2 == 1) result.origin[face / 2] = end(face / 2) - 1;
        result.sides[face / 2] = 1;
        return result;
    }
};

using Box = BoxOf<Index>;
using Box32 = BoxOf<std::int32_t>;

/// Calls `visit` with the first cell of each row of the box.
template <class T = Index, class Visit>
void for_each_row(const BoxOf<T>& box, const Visit& visit) {
    for (T z = 0; z < box.sides[2]; ++z) {
        for (T y = 0; y < box.sides[1]; ++y)
            visit(std::array{box.origin[0], box.origin[1] + y, box.origin[2] + z});
    }
}

template <class T = Index, class Visit>
void for_each_cell(const BoxOf<T>& box, const Visit& visit) {
    for_each_row(box, [&](std::array<T, 3> cell) {
        for (const T end = box.end(0); cell[0] < end; ++cell[0]) visit(std::as_const(cell));
    });
}

/// How many cells two boxes have in common along an axis; negative if a gap lies between them.
inline std::int32_t overlap(const Box32& a, const Box32& b, int axis) {
    return std::min(a.end(axis), b.end(axis)) - std::max(a.origin[axis], b.origin[axis]);
}

/// Whether two disjoint boxes share part of a face.
inline bool touch(const Box32& a, const Box32& b) {
    const std::int32_t x = overlap(a, b, 0), y = overlap(a, b, 1), z = overlap(a, b, 2);
    return (x | y | z) >= 0 && (x == 0) + (y == 0) + (z == 0) == 1;
}

/// The square or cube of side 2^level at `origin`, without what overhangs the grid.
inline Box32 clipped_cube(const Cell& origin, int level, const Box32& grid) {
    const auto side = [&](int axis) { return std::min(1 << level, grid.sides[axis] - origin[axis]); };
    return {origin, {side(0), side(1), side(2)}};
}

/// The cell with these 2 or 3 coordinates in C order; the z of a 2D one is `padding`.
inline Cell to_cell(const Index* coordinates, std::size_t dimensions, std::int32_t padding = 0) {
    Cell cell{0, 0, padding};
    for (std::size_t i = 0; i < dimensions; ++i)
        cell[i] = static_cast<std::int32_t>(coordinates[dimensions - 1 - i]);
    return cell;
}

inline std::vector<Index> to_coordinates(const Cell& cell, std::size_t dimensions) {
    return {cell.rend() - static_cast<std::ptrdiff_t>(dimensions), cell.rend()};
}

/// The box of a whole grid. Throws unless the shape is one that trees support.
inline Box32 grid_box(const std::vector<Index>& shape) {
    check_shape(shape, std::numeric_limits<Index>::max());
    if (*std::max_element(shape.begin(), shape.end()) > kLongestSide)
        refuse("a tree's grid must have sides of at most 2^30, got shape " + quote(shape));
    return {{0, 0, 0}, to_cell(shape.data(), shape.size(), 1)};
}

/// The strides of a C-order array whose items are `item` elements long.
inline std::vector<Index> c_strides(const std::vector<Index>& shape, Index item = 1) {
    std::vector<Index> strides(shape.size(), item);
    for (std::size_t axis = shape.size(); axis-- > 1;) strides[axis - 1] = strides[axis] * shape[axis];
    return strides;
}

inline std::vector<Index> strides_of(const GridView& grid) {
    return grid.strides.empty() ? c_strides(grid.shape, grid.channels) : grid.strides;
}

}  // namespace ddsfc::detail
