// How well a curve shows the data's connected parts: `overlap` with one brush, and `peaks` in a chart.
//
// Both take as features the connected parts beyond some levels. A level is a share of the way between two
// quantiles, which keep a few stray items from setting the range.
#pragma once

#include <map>

#include "evaluation/scores.hpp"
#include "segments/humps.hpp"

namespace ddsfc::detail::evaluation {

/// What has been found in one data set, which the evaluations of several curves through it can share. It
/// serves one computation at a time.
struct FoundFeatures {
    struct Quantiles {
        double low, median, high;
    };

    struct InLayer {
        std::optional<Quantiles> quantiles;
        std::optional<std::vector<std::uint32_t>> marks;  ///< As `mark_features` writes them.
        std::optional<segments::NestedFeatures> hills, hollows;
    };

    /// The bytes that are left for marks, hills and hollows. What does not fit is found anew each time.
    Index room = 0;
    std::map<std::size_t, InLayer> layers;
};

// For both measures, the layers' values lie along `curve`, and a searched layer is read at once. The curve
// may be a coarser sample of the one that the layers' statistics describe.

/// The mean intersection over union of the largest features with their best single stretch.
double measure_overlap(const CurveView& curve, const std::vector<Layer>& layers, FoundFeatures& found,
                       Runner& runner);

/// The mean, over the levels, of how well the chart's humps match the features: see segments/humps.hpp. Below
/// the median everything is turned over, so that dips are matched with hollows.
double measure_peaks(const CurveView& curve, const std::vector<Layer>& layers, FoundFeatures& found,
                     Runner& runner);

}  // namespace ddsfc::detail::evaluation
