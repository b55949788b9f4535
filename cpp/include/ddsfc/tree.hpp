// Multiscale curves: orders of the leaves of a quadtree or an octree.
//
//     const auto tree = ddsfc::Tree::from_grid(ddsfc::grid_view(pixels.data(), {height, width}));
//     const ddsfc::TreeCurve curve = ddsfc::tree_curve(tree);
//     const std::vector<ddsfc::Index> cells = ddsfc::to_grid(curve.leaves);
//
// Coordinates count finest cells, in C order: (y, x) or (z, y, x). Only particle positions are (x, y[, z]).
// NaN and infinite values are missing, and are left out of means. Bad arguments throw std::invalid_argument.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "ddsfc/execution.hpp"
#include "ddsfc/grid.hpp"

namespace ddsfc {

namespace detail {
struct Nodes;
}

/// The most times that a particle tree's root is halved, in 2D and in 3D.
inline constexpr int kQuadtreeDepth = 30;
inline constexpr int kOctreeDepth = 20;

/// A C-order table in the caller's memory. Nothing is kept.
struct TableView {
    const double* data = nullptr;
    Index rows = 0;
    Index columns = 1;
};

/// Squares or cubes that cover a grid. Those at the high end of an axis may overhang it.
struct Leaves {
    /// The finest grid: two or three sides of at most 2^30, and fewer than 2^63 cells.
    std::vector<Index> shape;
    /// Each leaf's lowest cell, `shape.size()` coordinates a leaf. They are multiples of the leaf's size.
    std::vector<Index> origins;
    /// Each leaf's side, a power of two.
    std::vector<Index> sizes;
};

/// Where a particle tree's finest grid lies in the particles' space.
struct Frame {
    /// The low corner of cell 0, as (x, y[, z]). Empty for a tree that was not built from particles.
    std::vector<double> corner;
    double cell_size = 1;
};

struct TreeCurveOptions {
    /// The grid method for the top level. `automatic` takes the Hamiltonian search where the top is small.
    Method method = Method::automatic;
    /// In [0, 1]. Raising it trades value coherence for locality.
    double alpha = 0.1;
    /// Moves stretches of the curve to join features that node borders cut. Without it the curve
    /// finishes each node below the top level before it enters the next, as in the paper.
    bool regroup = true;
    Execution execution;
};

/// A tree's leaves in visiting order. Consecutive leaves share part of a face, with rare exceptions in
/// trees whose nodes overhang the grid.
struct TreeCurve {
    Leaves leaves;
    Frame frame;
    Index channels = 1;
    /// Each leaf's mean, `channels` numbers a leaf. NaN where the leaf is empty or has only missing values.
    std::vector<double> values;
    /// The particles in each leaf, 0 marking an empty one; for other trees, its cells inside the grid.
    std::vector<Index> counts;
    /// The rows of the input in visiting order: the particles, leaf by leaf, or the given leaves.
    /// Empty for a tree of a grid.
    std::vector<Index> input_order;
    /// What ordered the top level: a grid method, or `automatic` for the Hamiltonian search.
    Method method = Method::automatic;
};

/// A quadtree or an octree, not necessarily balanced. It owns its data and never changes: copies are cheap.
/// `scale` says how values count in splitting nodes and in the curve. The leaves' means are the data's own.
class Tree {
public:
    /// Splits a node while the range of any channel in it exceeds `tolerance` times that channel's range
    /// in the grid, or while it holds both numbers and missing values. Masked cells count as missing.
    /// Throws std::length_error once the tree has outgrown `most_bytes`, as noisy data can make it do.
    DDSFC_API static Tree from_grid(const GridView& grid, double tolerance = 0.08,
                                    const Execution& execution = {},
                                    std::optional<Index> most_bytes = std::nullopt,
                                    Scale scale = Scale::automatic);

    /// Splits the particles' bounding cube while a node holds more than `leaf_size` of them, unless they
    /// coincide at the depth limit. `positions` has 2 or 3 finite columns, `values` a row for each.
    DDSFC_API static Tree from_points(const TableView& positions, const TableView& values,
                                      Index leaf_size = 1, const Execution& execution = {},
                                      Scale scale = Scale::automatic);

    /// Takes adaptive-mesh output, with a row of `values` for each leaf. The leaves must cover the grid.
    DDSFC_API static Tree from_leaves(const Leaves& leaves, const TableView& values,
                                      const Execution& execution = {}, Scale scale = Scale::automatic);

    DDSFC_API std::vector<Index> shape() const;
    DDSFC_API Index leaf_count() const;
    /// The halvings from the root to the smallest leaf.
    DDSFC_API int depth() const;

private:
    explicit Tree(detail::Nodes nodes);
    friend DDSFC_API TreeCurve tree_curve(const Tree& tree, const TreeCurveOptions& options);

    std::shared_ptr<const detail::Nodes> nodes_;
};

/// Algorithms 2 and 3 of Zhou, Johnson and Weiskopf 2021. Time and memory grow with the leaves.
DDSFC_API TreeCurve tree_curve(const Tree& tree, const TreeCurveOptions& options = {});

/// The flat C-order indices of the finest grid's cells, leaf by leaf. The path is continuous inside each
/// leaf, and between the leaves of a tree curve, with rare exceptions where nodes overhang the grid.
DDSFC_API std::vector<Index> to_grid(const Leaves& leaves, const Execution& execution = {});

/// Each leaf's values repeated by its number of cells in the grid: the paper's reconstructed linearization.
DDSFC_API std::vector<double> reconstruct(const TreeCurve& curve);

/// The mean of another field in each leaf, `field.channels` numbers a leaf.
DDSFC_API std::vector<double> linearize(const Leaves& leaves, const GridView& field,
                                        const Execution& execution = {});

/// The mean in each leaf of an attribute with a row for each of the tree's particles or given leaves.
DDSFC_API std::vector<double> linearize(const TreeCurve& curve, const TableView& attribute);

}  // namespace ddsfc
