// The public entry points for tracks: the survey of a series, and the tracker that chains links into tracks.
#include "ddsfc/tracks.hpp"

#include <numeric>
#include <utility>

#include "common/scale/scaling.hpp"
#include "graph/arguments.hpp"
#include "grid/arguments.hpp"
#include "tracks/links.hpp"

namespace ddsfc {

using namespace detail;
using namespace detail::tracking;

namespace {

/// The numbers must not be empty.
double median_of(std::vector<double> numbers) {
    const auto middle = numbers.begin() + static_cast<std::ptrdiff_t>(numbers.size() / 2);
    std::nth_element(numbers.begin(), middle, numbers.end());
    return *middle;
}

/// Chains the links between consecutive snapshots into tracks. These count from 0 as they begin.
class Chains {
public:
    explicit Chains(const Space& space) : space_(space) {}

    /// Takes the next snapshot that has values. It must outlive the chains.
    void extend(Index step, const Snapshot& later, const Snapshot* following, Runner& runner) {
        Links links = link_snapshots(space_, *last_.snapshot, last_.links.motions, later, following, runner);
        Linked next{step, &later, table_.track.size(), std::move(links)};
        add_rows(next);
        add_late_splits(next);
        for (Index to = 0; to < static_cast<Index>(later.blobs.size()); ++to) {
            if (const Index from = next.links.split_from[to]; from >= 0)
                table_.events.push_back({step, false, track_of(last_, from), track_of(next, to)});
        }
        for (Index from = 0; from < static_cast<Index>(last_.snapshot->blobs.size()); ++from) {
            if (const Index to = next.links.merged_into[from]; to >= 0)
                table_.events.push_back({step, true, track_of(last_, from), track_of(next, to)});
        }
        before_last_ = std::exchange(last_, std::move(next));
    }

    /// The table without its labels. Its tracks count from 1, by their falling importance.
    TrackTable finish() {
        std::vector<std::int32_t> order(importance_.size()), numbers(importance_.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](int a, int b) { return importance_[a] > importance_[b]; });
        for (std::size_t rank = 0; rank < order.size(); ++rank)
            numbers[order[rank]] = static_cast<std::int32_t>(rank + 1);
        for (std::int32_t& track : table_.track) track = numbers[track];
        for (TrackEvent& event : table_.events) {
            event.parent = numbers[event.parent];
            event.child = numbers[event.child];
        }
        table_.axes = space_.axes();
        for (const auto& [shift, time] : travels_) {
            for (int axis = 0; axis < table_.axes; ++axis)
                table_.velocity.push_back(time > 0 ? space_.in_caller_units(shift, axis) / time : kNaN);
        }
        return std::move(table_);
    }

private:
    /// A snapshot with the links that lead to it.
    struct Linked {
        Index step;
        const Snapshot* snapshot;
        std::size_t first_row;
        Links links;
    };

    /// The moves into and out of one feature, added up.
    struct Travel {
        Point shift;
        double time;
    };

    std::int32_t track_of(const Linked& linked, Index blob) const {
        return table_.track[linked.first_row + blob];
    }

    void add_rows(const Linked& next) {
        for (std::size_t to = 0; to < next.snapshot->blobs.size(); ++to) {
            const Index from = next.links.predecessor[to];
            table_.track.push_back(from < 0 ? static_cast<std::int32_t>(importance_.size())
                                            : track_of(last_, from));
            table_.step.push_back(next.step);
            table_.feature.push_back(static_cast<std::int32_t>(to + 1));
            if (from < 0) importance_.push_back(0);
            importance_[table_.track.back()] += next.snapshot->blobs[to].prominence;
            for (int axis = 0; axis < space_.axes(); ++axis)
                table_.centre.push_back(space_.in_caller_units(next.snapshot->blobs[to].centre, axis));
            travels_.push_back({next.links.shift[to], next.links.motions[to].interval});
            if (from < 0) continue;
            Travel& before = travels_[last_.first_row + from];
            before = {before.shift + travels_.back().shift, before.time + travels_.back().time};
        }
    }

    /// A feature that was flung out of another lies too far from it to show the split. Its first move then
    /// tells where it came from.
    void add_late_splits(const Linked& next) {
        const Snapshot &origin = *before_last_.snapshot, &born = *last_.snapshot;
        for (Index blob = 0; blob < static_cast<Index>(born.blobs.size()); ++blob) {
            const Index to = next.links.successor[blob];
            if (to < 0 || last_.links.predecessor[blob] >= 0 || last_.links.split_from[blob] >= 0) continue;
            const Point back = next.links.motions[to].velocity * (origin.time - born.time);
            const Index from = host_after(space_, born.blobs[blob], back, origin);
            if (from >= 0 && last_.links.successor[from] >= 0)
                table_.events.push_back(
                    {last_.step, false, track_of(before_last_, from), track_of(last_, blob)});
        }
    }

    const Space& space_;
    const Snapshot nothing_{};
    Linked last_{-1, &nothing_, 0, {}}, before_last_ = last_;
    TrackTable table_;
    std::vector<double> importance_;  ///< For each track.
    std::vector<Travel> travels_;     ///< For each row.
};

}  // namespace

SeriesSurvey::SeriesSurvey(FeatureOptions options) : options_(std::move(options)) {
    check_scale(options_.scale);
}

void SeriesSurvey::add(const GridView& step, const Execution& execution) {
    check_grid(step);
    check_one_channel(step.channels);
    Runner runner(execution);
    const Scaling scaling =
        Scaling(scalings_of(step, options_.scale, runner.part(0.9)).front()).for_islands();
    std::vector<double> sample = Channel(step, 0).sample(tuning::kSurveySample, runner.rest());
    const auto is_fill = [&](double number) { return scaling.has_fill() && !is_number(scaling(number)); };
    sample.erase(std::remove_if(sample.begin(), sample.end(), is_fill), sample.end());
    if (!sample.empty()) {
        medians_.push_back(median_of(std::move(sample)));
        half_range_ = std::max(half_range_, scaling.range().radius());
    }
    runner.finish();
}

FeatureOptions SeriesSurvey::options() const {
    FeatureOptions options = options_;
    if (!medians_.empty()) options.baseline = Baseline{median_of(medians_), half_range_};
    return options;
}

void expand_runs(const LabelRuns& runs, std::int32_t* labels) {
    if (labels == nullptr) refuse("the pointer to the labels is null");
    if (runs.label.size() != runs.end.size() || !std::is_sorted(runs.end.begin(), runs.end.end()))
        refuse("each run must have a label and an end, and the ends must rise");
    for (std::size_t run = 0; run < runs.end.size(); ++run)
        std::fill(labels + (run == 0 ? 0 : runs.end[run - 1]), labels + runs.end[run], runs.label[run]);
}

struct Tracker::State {
    State(Space own_space, const FeatureOptions& options) : space(std::move(own_space)) {
        if (options.baseline) ground = options.baseline->ground;
    }

    Space space;
    std::optional<double> ground;
    std::vector<Snapshot> snapshots;
};

Tracker::Tracker(const std::vector<Index>& shape, const FeatureOptions& options) {
    check_shape(shape, std::numeric_limits<std::uint32_t>::max());
    check_axes(grid_view<float>(nullptr, shape), options.spacing, options.periodic);
    state_ = std::make_unique<State>(Space(shape, options.spacing, options.periodic), options);
}

Tracker::Tracker(Index nodes, const TableView& positions, const FeatureOptions& options) {
    check_node_count(nodes);
    if (positions.data != nullptr) check_positions(positions, nodes);
    if (positions.data != nullptr && positions.columns > 3)
        refuse("tracks need positions of at most 3 coordinates, got " + std::to_string(positions.columns));
    state_ = std::make_unique<State>(Space(nodes, positions), options);
}

Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

void Tracker::add(const GridView& step, const std::int32_t* labels, const FeatureTable& features, double time,
                  const Execution& execution) {
    std::vector<Snapshot>& snapshots = state_->snapshots;
    const std::string name = "step " + std::to_string(snapshots.size());
    check_grid(step);
    check_one_channel(step.channels);
    if (step.shape != state_->space.shape())
        refuse(name + " has shape " + quote(step.shape) + ", and the series " + quote(state_->space.shape()));
    if (!is_number(time) || (!snapshots.empty() && time <= snapshots.back().time))
        refuse("times must be finite and rise, but " + name + " has the time " + quote(time));
    if (labels == nullptr) refuse("the pointer to the labels is null");
    if (features.prominence.size() != features.sign.size() ||
        !std::all_of(features.prominence.begin(), features.prominence.end(), [](double p) { return p >= 0; }))
        refuse("each feature must have a sign, and a prominence of at least 0");
    Runner runner(execution);
    Snapshot snapshot = make_snapshot(state_->space, step, labels, features, state_->ground, runner);
    snapshot.time = time;
    runner.finish();
    snapshots.push_back(std::move(snapshot));
}

TrackTable Tracker::finish(const Execution& execution) {
    Runner runner(execution);
    std::vector<Snapshot>& snapshots = state_->snapshots;
    std::vector<Index> steps;  // Those that have values.
    for (std::size_t step = 0; step < snapshots.size(); ++step) {
        if (snapshots[step].has_values) steps.push_back(static_cast<Index>(step));
    }

    Chains chains(state_->space);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        const Snapshot* following = k + 1 < steps.size() ? &snapshots[steps[k + 1]] : nullptr;
        chains.extend(steps[k], snapshots[steps[k]], following,
                      runner.part(1 / static_cast<double>(steps.size())));
    }
    runner.finish();
    TrackTable table = chains.finish();
    std::size_t first_row = 0;
    for (Snapshot& snapshot : snapshots) {
        for (std::int32_t& label : snapshot.runs.label)
            label = label > 0 ? table.track[first_row + label - 1] : 0;
        first_row += snapshot.blobs.size();
        table.labels.push_back(std::move(snapshot.runs));
    }
    snapshots.clear();
    return table;
}

}  // namespace ddsfc
