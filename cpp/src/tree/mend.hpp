// Removes the jumps that nodes overhanging the grid can force on a walk.
#pragma once

#include "common/runner.hpp"
#include "tree/graph.hpp"

namespace ddsfc::detail::tree {

/// Reorders the vertices so that fewer consecutive ones fail to touch; nearly always none.
void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner);

}  // namespace ddsfc::detail::tree
