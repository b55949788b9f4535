// Joins the features that node borders cut.
#pragma once

#include "tree/order/features.hpp"
#include "tree/order/graph.hpp"

namespace ddsfc::detail::tree {

/// Makes the order of the graph's vertices more coherent in one sweep, which varies with `pass`. It makes no
/// new jump, neither between nodes nor between their cells. The smallest nodes have side 2^level.
void regroup(const Nodes& tree, const Features& features, const Graph& graph, int level, int pass,
             std::vector<Vertex>& order, Runner& runner);

}  // namespace ddsfc::detail::tree
