// The method `terraces` for a graph. That for a grid is declared with the table of methods.
#pragma once

#include "terraces/terrain.hpp"

namespace ddsfc::detail {

/// The nodes in visiting order. The arguments must be valid, and `positions` has a row for each node.
std::vector<Index> terraces_of_graph(const Terrain& terrain, const TableView& positions,
                                     const GraphCurveOptions& options, Runner& runner);

}  // namespace ddsfc::detail
