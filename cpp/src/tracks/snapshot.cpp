#include "tracks/snapshot.hpp"

#include "common/scale/channel.hpp"

namespace ddsfc::detail::tracking {
namespace {

using tuning::kProbes;

LabelRuns runs_of(const std::int32_t* labels, Index items, Index features) {
    LabelRuns runs;
    for (Index item = 0; item < items; item = runs.end.back()) {
        if (labels[item] < 0 || labels[item] > features)
            refuse("labels must be from 0 to " + std::to_string(features) + ", got " +
                   std::to_string(labels[item]));
        runs.label.push_back(labels[item]);
        const auto differs = [&](std::int32_t label) { return label != labels[item]; };
        runs.end.push_back(
            static_cast<std::uint32_t>(std::find_if(labels + item, labels + items, differs) - labels));
    }
    runs.label.shrink_to_fit();
    runs.end.shrink_to_fit();
    return runs;
}

/// Calls `visit(blob, item, height)` for the items of all features, in order. A height is half the item's
/// value, turned over in a hollow.
template <class Visit>
void for_each_item(const Snapshot& snapshot, const Channel& values, Runner& runner, const Visit& visit) {
    const LabelRuns& runs = snapshot.runs;
    for (std::size_t run = 0; run < runs.end.size(); ++run) {
        if (run % 1024 == 0) runner.report(runs.end[run], runs.end.back());
        const Index blob = runs.label[run] - 1;
        if (blob < 0) continue;
        Index item = run == 0 ? 0 : runs.end[run - 1];
        values.visit_run(item, runs.end[run] - item, [&](auto value, bool is_known) {
            if (is_known) visit(blob, item, static_cast<double>(value) / 2 * snapshot.blobs[blob].sign);
            ++item;
        });
    }
}

/// The running sums over one feature's items.
struct Sums {
    double rim = kInfinity, peak = -kInfinity;
    Point top;  ///< The place of the peak. Offsets from it do not leap at a seam.
    double weight = 0, passed = 0;
    Point moment;
    int probes = 0;

    double weight_of(double height) const {
        const double share = peak > rim ? (height - rim) / (peak - rim) : 1;
        return share * share;
    }
};

}  // namespace

Index Snapshot::blob_at(Index item) const {
    if (item < 0 || blobs.empty()) return -1;
    return runs.label[std::upper_bound(runs.end.begin(), runs.end.end(), item) - runs.end.begin()] - 1;
}

Snapshot make_snapshot(const Space& space, const GridView& step, const std::int32_t* labels,
                       const FeatureTable& features, std::optional<double> ground, Runner& runner) {
    const Channel values(step, 0);
    const auto count = static_cast<Index>(features.sign.size());
    Snapshot snapshot;
    snapshot.has_values = count > 0 || values.count_numbers() > 0;
    snapshot.runs = runs_of(labels, volume(values.sides()), count);
    snapshot.blobs.resize(count);
    for (Index i = 0; i < count; ++i) {
        snapshot.blobs[i].sign = features.sign[i] < 0 ? -1 : 1;
        snapshot.blobs[i].prominence = features.prominence[i];
    }

    std::vector<Sums> all(count);
    for_each_item(snapshot, values, runner.part(0.2), [&](Index blob, Index item, double height) {
        Sums& sums = all[blob];
        ++snapshot.blobs[blob].size;
        sums.rim = std::min(sums.rim, height);
        if (height <= sums.peak) return;
        sums.peak = height;
        sums.top = space.place_of(item);
    });
    for_each_item(snapshot, values, runner.part(0.6), [&](Index blob, Index item, double height) {
        Sums& sums = all[blob];
        const double weight = sums.weight_of(height);
        const Point offset = space.offset(sums.top, space.place_of(item));
        sums.weight += weight;
        sums.moment = sums.moment + offset * weight;
        auto& covariance = snapshot.blobs[blob].covariance;
        for (int axis = 0; axis < 3; ++axis)
            covariance[axis] = covariance[axis] + offset * (offset[axis] * weight);
    });
    for_each_item(snapshot, values, runner.rest(), [&](Index blob, Index item, double height) {
        Sums& sums = all[blob];
        sums.passed += sums.weight_of(height);
        while (sums.probes < kProbes && sums.passed * kProbes >= (sums.probes + 0.5) * sums.weight)
            snapshot.blobs[blob].probes[sums.probes++] = static_cast<std::uint32_t>(item);
    });

    for (Index i = 0; i < count; ++i) {
        Blob& blob = snapshot.blobs[i];
        const Sums& sums = all[i];
        if (blob.size == 0) refuse("feature " + std::to_string(i + 1) + " has no item with a value");
        const Point mean = sums.moment * (1 / sums.weight);
        blob.top = sums.top;
        blob.centre = wrapped(sums.top + mean, space.periods());
        for (int axis = 0; axis < 3; ++axis)
            blob.covariance[axis] = blob.covariance[axis] * (1 / sums.weight) - mean * mean[axis];
        const double base = ground ? std::min(*ground / 2 * blob.sign, sums.rim) : sums.rim;
        blob.height = std::max(sums.peak - base, std::numeric_limits<double>::min());
    }
    return snapshot;
}

}  // namespace ddsfc::detail::tracking
