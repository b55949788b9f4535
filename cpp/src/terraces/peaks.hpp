// The prominent peaks of a field, and the island that is the extent of each.
#pragma once

#include "ddsfc/features.hpp"
#include "terraces/islands.hpp"

namespace ddsfc::detail {

/// A hill or a hollow. Values are in the data's units.
struct Peak {
    IslandId island;
    double base;  ///< The value at the saddle to a higher peak, or else that of the ground.
    /// The value at the top as the islands show it, for where the data's own would mislead.
    double summit;
    bool has_summit;  ///< Not so where the top consists of outliers, or where there is only one level.
};

/// The fewest items of a feature, unless the caller says.
Index default_min_size(const Terrain& terrain);

/// The islands of a field at levels that are fine enough to judge the prominence of its peaks.
class PeakFinder {
public:
    /// Smooths the relief if it is noisy. Of the options it uses `prominence` and `baseline`.
    /// Islands of fewer than `least` items are left out of the tree.
    PeakFinder(Relief& relief, const FeatureOptions& options, Index least, Runner& runner);

    const IslandMap& map() const { return map_; }

    /// The value that the items of an island lie beyond, in the data's units.
    double level_of(const Island& island) const;

    /// The peaks that stand out by `share` of the prominence, in islands of at least `min_size` items.
    std::vector<Peak> peaks(Index min_size, double share = 1) const;

    /// For each island, the island that a person means who points at one of its own items.
    std::vector<IslandId> pointed_islands(Index min_size) const;

private:
    /// `half_span` is half the range of the whole series, or 0 for a field on its own.
    Levels prepare(Relief& relief, double half_span, Runner& runner);
    double value_at(int height) const { return values_[levels_.count + 1 + height]; }
    bool stands_out(int top, int saddle, double share) const;

    const Relief& relief_;
    std::optional<double> prominence_;
    double scaled_prominence_ = 0;  ///< The default, in scaled values.
    double noise_prominence_ = 0;   ///< What noise alone may reach, in scaled values.
    Levels levels_;
    IslandMap map_;
    std::vector<double> values_;  ///< The typical value of each height, in the data's units.
};

/// For each island, the number from 1 on of the peak in whose extent it lies, or else 0.
std::vector<std::int32_t> peak_numbers(const Islands& islands, const std::vector<Peak>& peaks);

}  // namespace ddsfc::detail
