// Positions for a graph that has none.
#pragma once

#include "common/runner.hpp"
#include "ddsfc/graph.hpp"

namespace ddsfc::detail {

constexpr Index kLandmarks = 4;

/// For each node, the hops to kLandmarks nodes of its component that lie far apart. Components are set side
/// by side in the order of their first nodes.
std::vector<double> hop_positions(Index nodes, const EdgeView& edges, Runner& runner);

}  // namespace ddsfc::detail
