// The geometry of an unstructured mesh: how large its cells are, and where they touch although the file
// gives them no vertex or side in common.
#pragma once

#include <vector>

#include "common/runner.hpp"
#include "ddsfc/graph.hpp"

namespace ddsfc::detail {

/// Line segments or polygons, each of which belongs to one cell. The caller has checked all numbers in it.
struct Facets {
    const Index* offsets;  ///< Facet i has the corners from `offsets[i]` up to `offsets[i + 1]`.
    const Index* corners;  ///< Rows of the vertices, in order around each facet.
    const Index* cells;    ///< The cell of each facet.
    Index count;
};

/// The length, area or volume of each of `cell_count` cells that have `ndim` dimensions.
///
/// `facets` are the segments of lines, the polygons of flat cells, or the faces of solids. A polygon may be
/// concave. Faces may be oriented either way, so all of a solid must be visible from the mean of its corners.
/// With `on_sphere`, the vertices are unit vectors, and lengths and areas are measured on the sphere. A cell
/// with a vertex that is not finite has the size 0.
std::vector<double> cell_sizes(const TableView& vertices, const Facets& facets, Index cell_count, int ndim,
                               bool on_sphere);

/// Which of a mesh's vertices lie at the same place.
struct Welding {
    std::vector<Index> first;       ///< For each vertex, the lowest of those at its place.
    std::vector<Index> parts;       ///< For each vertex, the lowest of its connected part, after welding.
    std::vector<double> tolerance;  ///< For each vertex, the distance that counts as a rounding error there.
};

/// Finds the vertices that coincide, to within a thousandth of the shortest edge at either.
///
/// Copies within one connected part stay apart, since that is how a file describes a crack or a thin wall.
Welding weld(const TableView& vertices, const EdgeView& edges, Runner& runner);

/// Finds the sides that lie on each other, as those of a coarse cell and of the fine cells beside it do.
/// Two sides that coincide as a whole are those of a crack, which `weld` has left open.
///
/// `sides` are all segments or all convex polygons, and `tolerance` is that of `weld`. The result has four
/// numbers for each contact: the two cells, and the two corners of their sides that are nearest each other.
std::vector<Index> find_contacts(const TableView& vertices, const double* tolerance, const Facets& sides,
                                 Runner& runner);

}  // namespace ddsfc::detail
