// Curves through the nodes of any graph: surfaces, finite-element meshes, particles.
//
//     const ddsfc::TableView values{stress.data(), nodes};
//     const std::vector<ddsfc::Index> order = ddsfc::graph_curve(values, {pairs.data(), edge_count});
//
// By default, neighbours that are alike are joined until one region is left, and every region that forms on
// the way is one stretch of the curve. Consecutive nodes need not share an edge. Bad arguments throw
// std::invalid_argument.
#pragma once

#include <cstdint>
#include <vector>

#include "ddsfc/execution.hpp"
#include "ddsfc/grid.hpp"
#include "ddsfc/tree.hpp"

namespace ddsfc {

/// Pairs of node numbers in the caller's memory. Their order and direction, loops and repeats do not matter.
struct EdgeView {
    const Index* nodes = nullptr;  ///< Two for each edge.
    Index count = 0;
};

struct GraphCurveOptions {
    /// Optional: a row of finite coordinates for each node. Without them, hops along the edges stand in.
    TableView positions;
    /// Optional: one for each node. Each label is one stretch, in rising order.
    const std::int32_t* labels = nullptr;
    /// In [0, 1]. Raising it trades value coherence for locality.
    double alpha = 0.1;
    Scale scale = Scale::automatic;
    Execution execution;
    /// Method::nested, or Method::terraces, which takes one channel and ignores `alpha`.
    Method method = Method::nested;
    /// For Method::terraces, as in CurveOptions.
    int levels = 16;
};

/// The nodes in visiting order. `values` has a row for each of fewer than 2^31 nodes, and a column for each
/// channel. NaN and infinite values are missing. Separate components follow each other by position.
DDSFC_API std::vector<Index> graph_curve(const TableView& values, const EdgeView& edges,
                                         const GraphCurveOptions& options = {});

/// Edges from each point to its nearest few, each once, as two node numbers an edge. Copies of a position
/// count as one point, and scan lines, slices and tiny clumps are joined to those beside them. In more than
/// 6 dimensions, the search is approximate.
DDSFC_API std::vector<Index> near_neighbours(const TableView& positions, const Execution& execution = {});

}  // namespace ddsfc
