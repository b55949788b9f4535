// Removes the jumps that nodes overhanging the grid can force on a walk.
#pragma once

#include "tree/order/graph.hpp"

namespace ddsfc::detail::tree {

/// Reorders the vertices so that fewer consecutive ones fail to touch; nearly always none.
void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner);

/// Reorders a walk of leaves so that a path through all their cells needs fewer jumps. It never leaves more
/// consecutive leaves that fail to touch.
void mend_cells(const Nodes& tree, Walk& walk, Runner& runner);

}  // namespace ddsfc::detail::tree
