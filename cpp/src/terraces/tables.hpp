// Measuring labelled items: the place and peak of each feature, and the statistics of any layer.
#pragma once

#include "ddsfc/features.hpp"
#include "terraces/terrain.hpp"

namespace ddsfc::detail {

/// Where the labels that equal `row[x]` end.
inline Index end_of_run(const std::int32_t* row, Index x, Index length) {
    constexpr Index kBurst = 16;
    const std::int32_t label = row[x];
    for (; x + kBurst <= length; x += kBurst) {
        std::int32_t differences = 0;
        DDSFC_KEEP_LOOP
        for (Index i = 0; i < kBurst; ++i) differences |= row[x + i] ^ label;
        if (differences != 0) break;
    }
    while (x < length && row[x] == label) ++x;
    return x;
}

/// The table of the features that `labels` numbers from 1 on, one for each of `signs`. Its prominences are
/// left empty. `positions` are those of a graph's nodes, if it has any.
FeatureTable measure_features(const Terrain& terrain, const TableView& positions, const std::int32_t* labels,
                              std::vector<std::int8_t> signs, Runner& runner);

}  // namespace ddsfc::detail
