// The stages of a tree curve. Each has a file of its own.
#pragma once

#include "tree/order/features.hpp"
#include "tree/order/graph.hpp"

namespace ddsfc::detail::tree {

/// The level of the coarsest leaf. A leaf that overhangs counts only as large as its part inside the grid.
int top_level(const Nodes& tree);

struct TopLevel {
    Walk walk;
    /// Method::automatic for the Hamiltonian search.
    Method method;
};

/// The curve through the nodes at the level of the coarsest leaf.
TopLevel order_top_level(const Nodes& tree, const Features& features, int level,
                         const TreeCurveOptions& options, Runner& runner);

/// Replaces each node that has children, all of which must be of one level, by a path through them.
/// Consecutive nodes that touch still do afterwards, unless one of them overhangs the grid.
Walk refine(const Nodes& tree, const Features& features, const Walk& walk, Runner& runner);

/// Reorders the vertices so that fewer consecutive ones fail to touch; nearly always none. Only nodes that
/// overhang the grid force such jumps.
void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner);

/// Reorders a walk of leaves so that a path through all their cells needs fewer jumps. It never leaves more
/// consecutive leaves that fail to touch.
void mend_cells(const Nodes& tree, Walk& walk, Runner& runner);

/// Joins the features that node borders cut, in one sweep, which varies with `pass`. It makes no
/// new jump, neither between nodes nor between their cells. The smallest nodes have side 2^level.
void regroup(const Nodes& tree, const Features& features, const Graph& graph, int level, int pass,
             std::vector<Vertex>& order, Runner& runner);

}  // namespace ddsfc::detail::tree
