// Adaptive refinement of a walk, one level at a time.
#pragma once

#include "tree/nodes.hpp"
#include "tree/order/features.hpp"

namespace ddsfc::detail::tree {

/// Replaces each node that has children, all of which must be of one level, by a path through them.
/// Consecutive nodes that touch still do afterwards, unless one of them overhangs the grid.
Walk refine(const Nodes& tree, const Features& features, const Walk& walk, Runner& runner);

}  // namespace ddsfc::detail::tree
