// The steps from a field to its features, or to its tree of islands, that do not touch single items.
#pragma once

#include "terraces/peaks.hpp"

namespace ddsfc::detail {

/// Throws std::invalid_argument naming what is wrong.
void check_feature_options(const FeatureOptions& options);

/// How many items the profile of a field should be taken from.
Index profile_sample(const Terrain& terrain, const FeatureOptions& options);

/// The features of a field before they are measured.
struct FoundPeaks {
    std::vector<Peak> peaks;
    std::vector<std::int8_t> signs;  ///< 1 for each hill, and -1 for each hollow.
    /// For each of the field's islands, the number from 1 on of the peak in whose extent it lies, or else 0.
    std::vector<std::int32_t> numbers;
    bool is_smoothed = false;
};

FoundPeaks find_peaks(SampledField& field, const FeatureOptions& options, Runner& runner);

/// Adds the prominences to the peaks' table, drops the rows below `least`, and puts the most prominent first.
/// Returns the new label for each old one, from 0 on.
std::vector<std::int32_t> rank_features(FeatureTable& table, const FoundPeaks& found,
                                        const SampledField& field, double least);

struct FoundTree {
    IslandTree tree;
    std::vector<std::int32_t> numbers;  ///< For each of the field's islands, the tree's, or else -1.
};

/// `options` and `is_segmentation` are as for `island_tree`.
FoundTree find_tree(SampledField& field, const FeatureOptions& options, std::optional<bool> is_segmentation,
                    Runner& runner);

}  // namespace ddsfc::detail
