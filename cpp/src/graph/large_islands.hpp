// The largest islands and hollows of each channel at several levels, as sets of regions.
#pragma once

#include "graph/island_joins.hpp"

namespace ddsfc::detail {

struct LargeIsland {
    std::vector<RegionId> regions;
    float size;
    float weight;
};

/// A hollow of more than half the cells is the background, and is left out.
std::vector<LargeIsland> find_islands(const RegionGraph& graph, const Weights& weights, Runner& runner);

}  // namespace ddsfc::detail
