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
///
/// The islands of a large grid that needs smoothing consist of whole blocks, unless the blocks would hide
/// more than noise, or a feature is too small for them to outline it. Sizes count the grid's cells either
/// way.
class PeakFinder {
public:
    /// Smooths the field if it is noisy. Of the options it uses `prominence` and `baseline`. Islands of fewer
    /// than `least` items are left out of the tree. No peak will be asked for that stands out by less than
    /// `least_share` of the prominence.
    PeakFinder(SampledField& field, const FeatureOptions& options, Index least, double least_share,
               Runner& runner);

    const Islands& islands() const { return found_.islands; }

    /// The number of items in each island, with those of its descendants.
    const std::vector<Index>& sizes() const { return sizes_; }

    /// Whether the islands are those of blurred values or of block means, and not of the data's own values.
    bool is_smoothed() const { return blocks_ != nullptr || noise_reduction_ > 1; }

    /// The value that the items of an island lie beyond, in the data's units.
    double level_of(const Island& island) const;

    /// The peaks that stand out by `share` of the prominence, in islands of at least `min_size` items.
    std::vector<Peak> peaks(Index min_size, double share = 1) const;

    /// For each island, the island that a person means who points at one of its own items.
    std::vector<IslandId> pointed_islands(Index min_size) const;

private:
    void find_islands(SampledField& field, Index least, Runner& runner);
    void map_islands(SampledField& field, Index least, Runner& runner);
    double reach_of_islands() const;
    Levels prepare(SampledField& field, Runner& runner);
    std::vector<Index> count_items(Runner& runner) const;
    double unscaled(double scaled) const;
    double value_at(int height) const { return values_[levels_.count + 1 + height]; }
    bool stands_out(int top, int saddle, double share, double leeway = 1) const;

    const SampledField& original_;  ///< That of the caller's items.
    double least_share_;
    std::optional<double> prominence_;
    double half_span_;                ///< Half the range of the whole series, or 0 for a field on its own.
    SampledField* blocks_ = nullptr;  ///< Null unless blocks stand in for the cells.
    double noise_reduction_ = 1;      ///< That of the blur alone.
    double scaled_prominence_ = 0;    ///< The default, in scaled values.
    double noise_prominence_ = 0;     ///< What noise alone may reach, in scaled values.
    Levels levels_;
    FoundIslands found_;
    std::vector<Index> sizes_;
    std::vector<double> values_;  ///< The typical value of each height, in the data's units.
};

/// For each island, the number from 1 on of the peak in whose extent it lies, or else 0.
std::vector<std::int32_t> peak_numbers(const Islands& islands, const std::vector<Peak>& peaks);

}  // namespace ddsfc::detail
