// The corners, edges and cycles of one block. A corner's bits are its x, y and z within the block.
#pragma once

#include <array>

#include "common/box.hpp"

namespace ddsfc::detail {

constexpr Vec3 corner_at(int corner) { return {corner & 1, corner >> 1 & 1, corner >> 2}; }

struct Edge {
    int axis;
    int corner;  ///< The end that is low along `axis`.

    constexpr int other_corner() const { return corner | 1 << axis; }

    /// Which of the block's edges along `axis` this is: 0 to 3, or 0 and 1 in an image.
    constexpr int number() const { return (corner & ((1 << axis) - 1)) | (corner >> (axis + 1)) << axis; }

    constexpr int id() const { return 4 * axis + number(); }
};

constexpr Edge edge_along(int axis, int number) {
    return {axis, (number & ((1 << axis) - 1)) | (number >> axis) << (axis + 1)};
}

constexpr Edge edge_between(int a, int b) { return {(a ^ b) / 2, a & b}; }

/// The four edges of a cube's face are its slots. Edges that face each other in two cubes have the same slot.
constexpr Edge edge_in_slot(int face, int slot) {
    const int normal = face / 2;
    const int along = (normal + 1 + slot / 2) % 3;
    return {along, (face % 2) << normal | (slot % 2) << (3 - normal - along)};
}

/// A square has one edge on each face.
constexpr Edge square_edge(int face) { return {1 - face / 2, (face % 2) << face / 2}; }

constexpr int kCubeCycles = 6;

/// The corner at a place on one of the cube's six cycles: the Gray code under each order of the axes.
constexpr int cycle_corner(int cycle, int place) {
    const int gray = (place % 8) ^ (place % 8) >> 1;
    const int first = cycle / 2;
    const int second = (first + 1 + cycle % 2) % 3;
    return (gray & 1) << first | (gray >> 1 & 1) << second | (gray >> 2) << (3 - first - second);
}

constexpr Edge cycle_edge(int cycle, int place) {
    return edge_between(cycle_corner(cycle, place), cycle_corner(cycle, place + 1));
}

}  // namespace ddsfc::detail
