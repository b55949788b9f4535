// Measuring labelled items: the place and peak of each feature, and the statistics of any layer.
#pragma once

#include "ddsfc/features.hpp"
#include "terraces/terrain.hpp"

namespace ddsfc::detail {

/// The table of the features that `labels` numbers from 1 on, one for each of `signs`. Its prominences are
/// left empty. `positions` are those of a graph's nodes, if it has any.
FeatureTable measure_features(const Terrain& terrain, const TableView& positions, const std::int32_t* labels,
                              std::vector<std::int8_t> signs, Runner& runner);

}  // namespace ddsfc::detail
