// Which islands of two successive steps are the same feature.
//
// At every level, an island is matched with the island of the other step with which it shares most items. A
// feature that has moved farther than it is wide shares none, and is matched with a near one of like size.
#pragma once

#include "moving/step_tree.hpp"

namespace ddsfc::detail {

/// The two lists hold the terrace of each item of one sample, in the earlier step and in the later.
std::vector<Match> match_islands(const StepTree& earlier, const std::vector<IslandId>& earlier_terraces,
                                 const StepTree& later, const std::vector<IslandId>& later_terraces);

}  // namespace ddsfc::detail
