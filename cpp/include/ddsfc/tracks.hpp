// Following the features of a field through a series of time steps, which are given one at a time.
//
//     ddsfc::SeriesSurvey survey({});
//     for (const ddsfc::GridView& step : steps) survey.add(step);
//     const ddsfc::FeatureOptions options = survey.options();
//
//     ddsfc::Tracker tracker(shape, options);
//     for (std::size_t i = 0; i < steps.size(); ++i) {
//         const ddsfc::FeatureTable found = ddsfc::features(steps[i], options, labels.data());
//         tracker.add(steps[i], labels.data(), found, times[i]);
//     }
//     const ddsfc::TrackTable tracks = tracker.finish();
//
// A *track* is one feature in consecutive steps. Nothing of the caller's is kept. A graph's values are passed
// as a grid of one row. Bad arguments throw std::invalid_argument.
#pragma once

#include <memory>

#include "ddsfc/features.hpp"

namespace ddsfc {

/// Measures a series, so that the features of all its steps are judged by one ground and one prominence.
class SeriesSurvey {
public:
    DDSFC_API explicit SeriesSurvey(FeatureOptions options);

    DDSFC_API void add(const GridView& step, const Execution& execution = {});

    /// The options with their `baseline` set from the steps so far, unless none of those had a value.
    DDSFC_API FeatureOptions options() const;

private:
    FeatureOptions options_;
    std::vector<double> medians_;
    double half_range_ = 0;
};

/// The labels of one step as runs of equal numbers. Run i ends before item `end[i]`.
struct LabelRuns {
    std::vector<std::int32_t> label;
    std::vector<std::uint32_t> end;
};

/// Writes the label of each item.
DDSFC_API void expand_runs(const LabelRuns& runs, std::int32_t* labels);

/// Where two tracks meet. In a merge the track `parent` ends in `child`, which goes on. In a split the track
/// `child` begins from `parent`, which goes on.
struct TrackEvent {
    Index step;  ///< The first step that shows the result.
    bool is_merge;
    std::int32_t parent, child;
};

/// The rows are those of the steps' feature tables, one table after another.
struct TrackTable {
    /// The tracks count from 1, by the sum of their features' prominences, and the greatest sum comes first.
    std::vector<std::int32_t> track;

    /// The coordinates in a row of `centre` and `velocity`: a grid's axes in C order, or the columns of the
    /// positions.
    Index axes = 0;
    /// A centroid that weighs the feature's top most, and so stays steady when its rim moves. In indices or
    /// positions.
    std::vector<double> centre;
    /// That of the centre per unit of time, from the step before to the step after. NaN for a single step.
    std::vector<double> velocity;

    std::vector<TrackEvent> events;  ///< In the order of their steps.
    std::vector<LabelRuns> labels;   ///< For each step, the track of each item, or 0.

    // The braces spare programs that list only the members above a warning.
    // NOLINTBEGIN(readability-redundant-member-init)
    std::vector<Index> step = {};            ///< For each row, from 0.
    std::vector<std::int32_t> feature = {};  ///< For each row, the label that `features` gave it in its step.
    // NOLINTEND(readability-redundant-member-init)
};

/// Links each feature to the one that it becomes. It predicts where a feature will be from its own motion and
/// from that of the others, so features need not overlap their successors. Hills and hollows never link.
///
/// A step in which every value is missing is passed over. The memory grows with the features and with the
/// runs of their labels.
class Tracker {
public:
    /// For a grid of fewer than 2^32 cells. Of the options it uses `spacing`, `periodic` and `baseline`.
    DDSFC_API Tracker(const std::vector<Index>& shape, const FeatureOptions& options);
    /// For a graph. `positions` has up to three columns, or no data: features are then linked by overlap.
    DDSFC_API Tracker(Index nodes, const TableView& positions, const FeatureOptions& options);
    DDSFC_API Tracker(Tracker&&) noexcept;
    DDSFC_API Tracker& operator=(Tracker&&) noexcept;
    DDSFC_API ~Tracker();

    /// Takes the next step, with what `features` gave for it. Of the table it uses `sign` and `prominence`.
    /// The times must rise.
    DDSFC_API void add(const GridView& step, const std::int32_t* labels, const FeatureTable& features,
                       double time, const Execution& execution = {});

    /// Links the steps so far and hands them over. The tracker can then take another series.
    DDSFC_API TrackTable finish(const Execution& execution = {});

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace ddsfc
