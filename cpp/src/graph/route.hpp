// The order of the large regions, where a poor choice shows in a chart.
#pragma once

#include "common/runner.hpp"
#include "graph/forest.hpp"

namespace ddsfc::detail {

/// Undoes the joins `large`, which are in rising order and form the top of one tree, and returns the regions
/// below them in a cheap order. From the join `first_fixed` on, the kept side stays first.
std::vector<RegionId> route_large_regions(Forest& forest, const std::vector<std::size_t>& large,
                                          std::size_t first_fixed, const RegionStep& cost, Runner& runner);

}  // namespace ddsfc::detail
