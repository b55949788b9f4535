// The edges that make a graph of a cloud of points.
#pragma once

#include "graph/neighbours.hpp"

namespace ddsfc::detail {

/// Pairs of points that are neighbours, each once and with the lower number first. The positions must be
/// finite.
std::vector<std::array<RegionId, 2>> cloud_edges(const TableView& positions, Runner& runner);

}  // namespace ddsfc::detail
