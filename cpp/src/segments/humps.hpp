// Whether a chart tells the truth: is each of its humps one feature, and each feature one hump?
//
// At one level, a *hump* is a run of the chart's columns whose means lie above it, and a *feature* is a
// connected part of the data above it that is large enough. The two match if their intersection over union
// exceeds a half. The measure is the panoptic quality of Kirillov et al. (2019): the sum of the matches'
// overlaps, over the number of matches plus half the unmatched features plus half the false humps. A hump
// without a match is false if most of its items above the level belong to features.
#pragma once

#include <cstdint>
#include <vector>

#include "common/runner.hpp"
#include "ddsfc/segments.hpp"

namespace ddsfc::detail::segments {

/// The features of one field at up to kMostLevels rising levels. They serve any curve through the same items.
class NestedFeatures {
public:
    static constexpr int kMostLevels = 15;

    /// `heights` holds for each place the number of levels that its value lies above. A feature has `least`
    /// items or more.
    NestedFeatures(const CurveView& curve, const std::uint8_t* heights, Index least, Runner& runner);

    /// The panoptic quality at each level that has a feature. `column_heights` holds the number of levels
    /// that the mean of each column of `width` places lies above.
    std::vector<double> qualities(const CurveView& curve, const std::vector<std::uint8_t>& column_heights,
                                  Index width, Runner& runner) const;

    Index bytes() const { return static_cast<Index>(codes_.size() * sizeof(Code)); }

private:
    /// An item's height in the low four bits, and above them the number of the highest feature that holds it.
    using Code = std::uint32_t;
    /// How many of a column's items have each code.
    using Census = std::vector<std::pair<Code, Index>>;

    struct Feature {
        int level;
        Index size;
        Code parent;  ///< The feature that holds it at the level below, or 0.
    };

    std::vector<Census> take_censuses(const CurveView& curve, Index columns, Index width,
                                      Runner& runner) const;
    /// The best overlap of a hump with a feature at `level`, and whether most of its high items are in
    /// features.
    std::pair<double, bool> match(const Census* first, const Census* end, Index size, int level) const;

    std::vector<Code> codes_;           ///< By item.
    std::vector<Feature> features_{1};  ///< The first stands for none.
};

}  // namespace ddsfc::detail::segments
