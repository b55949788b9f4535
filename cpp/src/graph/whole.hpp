// From the regions that the chunks left to one tree for each label.
#pragma once

#include "graph/forest.hpp"
#include "graph/island_joins.hpp"
#include "regions/contact_list.hpp"

namespace ddsfc::detail {

/// Joins the regions of `graph`, which are the leaves of `forest`, by `contacts`. Those of one label that do
/// not touch are joined last, by position. Returns one root for each label, in rising order of label.
std::vector<RegionId> merge_each_label(Forest& forest, RegionGraph graph, std::vector<ContactRun> contacts,
                                       const std::vector<std::int32_t>& labels, const Weights& weights,
                                       Runner& runner);

}  // namespace ddsfc::detail
