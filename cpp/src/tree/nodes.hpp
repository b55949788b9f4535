// A tree's nodes, and what the three ways of building one share.
#pragma once

#include <vector>

#include "common/scale/scaling.hpp"
#include "ddsfc/tree.hpp"

namespace ddsfc::detail {

namespace tree {

using NodeId = std::uint32_t;

/// A path over nodes that cover the grid.
using Walk = std::vector<NodeId>;

struct Node {
    Cell origin{};
    /// The children are consecutive, in C order. Those wholly outside the grid do not exist.
    NodeId first_child = 0;
    /// 0 for a leaf; else 1, 2, 4 or 8.
    std::uint8_t children = 0;
    /// The node's side is 2^level cells.
    std::uint8_t level = 0;
};

/// The level of the smallest node that is as large as the box.
int covering_level(const Box32& box);

/// Which of a node's eight corners holds the cell, in C order.
inline int octant(const Cell& cell, int node_level) {
    const int bit = node_level - 1;
    return ((cell[2] >> bit) & 1) << 2 | ((cell[1] >> bit) & 1) << 1 | ((cell[0] >> bit) & 1);
}

/// Where the items of each octant begin, and at the end where the last octant's stop.
using Octants = std::array<Index, 9>;

/// A particle or a given leaf on its way down the tree.
struct Item {
    Cell cell;
    std::uint32_t row;
};

/// Sorts the items in [begin, end) by octant, keeping their order within each. `spare` is as long as `items`.
Octants sort_by_octant(std::vector<Item>& items, std::vector<Item>& spare, Index begin, Index end, int level);

/// The scaling of each column of a valid table.
inline std::vector<Scaling> column_scalings(const TableView& table, Scale scale, Runner& runner) {
    return scalings_of(grid_view(table.data, {1, table.rows}, table.columns), scale, runner);
}

/// The leaves' boxes, without what overhangs. Throws if one is not a node of a tree over the grid.
std::vector<Box32> leaf_boxes(const Leaves& leaves);

}  // namespace tree

struct Nodes {
    using NodeId = tree::NodeId;
    static constexpr NodeId kRoot = 0;

    /// A tree of one leaf that covers the grid.
    Nodes(const std::vector<Index>& shape, std::vector<Scaling> channel_scalings);

    NodeId size() const { return static_cast<NodeId>(nodes.size()); }
    Index bytes_per_node() const {
        return static_cast<Index>(sizeof(tree::Node) + sizeof(Index) + width * sizeof(double));
    }
    Box32 box(NodeId id) const { return clipped_cube(nodes[id].origin, nodes[id].level, grid); }
    double* values_of(NodeId id) { return values.data() + id * width; }
    const double* values_of(NodeId id) const { return values.data() + id * width; }

    /// What the curve follows: the means of the scaled values, or the means themselves where those are
    /// linear.
    const double* guides_of(NodeId id) const { return values_of(id) + (width - channels); }

    /// Column `k` of `values` for one cell, particle or given leaf, whose channels `value(channel)` gives.
    template <class Value>
    double entry(Index k, const Value& value) const {
        const double number = value(k < channels ? k : k - channels);
        return k >= channels ? scalings[k - channels](number) : is_number(number) ? number : kNaN;
    }

    /// Gives a leaf its children, as leaves with missing values and a count of 0.
    void split(NodeId id);

    /// Makes a node a leaf again. Its descendants must be the newest nodes.
    void prune(NodeId id);

    /// Sets a node's count and values from its children's.
    void summarize(NodeId id);

    std::size_t dimensions;
    Box32 grid;
    std::vector<Scaling> scalings;
    Index channels;
    Index width;  ///< Of a node's row in `values`.
    std::vector<tree::Node> nodes;
    /// For each node, its particles or else its cells in the grid.
    std::vector<Index> counts;
    /// For each node, the mean of each channel; and then its guides, unless every scaling is linear.
    std::vector<double> values;

    /// The input's rows, grouped by leaf, and where each node's begin. Empty for the tree of a grid.
    std::vector<std::uint32_t> rows;
    std::vector<std::uint32_t> first_row;
    Frame frame;

    bool has_particles() const { return !frame.corner.empty(); }
};

}  // namespace ddsfc::detail
