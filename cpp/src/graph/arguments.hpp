// The checks on the graphs and points that callers pass. Each throws std::invalid_argument.
#pragma once

#include "ddsfc/graph.hpp"

namespace ddsfc::detail {

void check_node_count(Index nodes);
void check_positions(const TableView& positions, Index nodes);

/// Returns whether there are positions.
bool check_graph(const TableView& values, const EdgeView& edges, const TableView& positions);

}  // namespace ddsfc::detail
