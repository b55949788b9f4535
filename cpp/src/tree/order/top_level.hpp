// The curve through the nodes at the level of the coarsest leaf.
#pragma once

#include "tree/nodes.hpp"
#include "tree/order/features.hpp"

namespace ddsfc::detail::tree {

/// The level of the coarsest leaf. A leaf that overhangs counts only as large as its part inside the grid.
int top_level(const Nodes& tree);

struct TopLevel {
    Walk walk;
    /// Method::automatic for the Hamiltonian search.
    Method method;
};

TopLevel order_top_level(const Nodes& tree, const Features& features, int level,
                         const TreeCurveOptions& options, Runner& runner);

}  // namespace ddsfc::detail::tree
