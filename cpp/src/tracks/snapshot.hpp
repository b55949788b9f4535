// What is kept of one time step for linking: its labels as runs, and the place and shape of each feature.
#pragma once

#include "common/runner.hpp"
#include "ddsfc/tracks.hpp"
#include "tracks/space.hpp"
#include "tracks/tuning.hpp"

namespace ddsfc::detail::tracking {

/// A feature, with each item weighted by the square of its height above the feature's rim. The rim moves far
/// when a neighbour comes near, and the weights keep the centre steady all the same.
struct Blob {
    int sign = 1;
    double prominence = 0;
    double height = 0;  ///< Half the distance of the peak from the ground, which cannot overflow.
    Index size = 0;
    Point centre, top;  ///< The top is the place of the peak.
    std::array<Point, 3> covariance{};
    /// Items that are spread evenly over the weight.
    std::array<std::uint32_t, tuning::kProbes> probes{};
};

struct Snapshot {
    double time = 0;
    bool has_values = true;
    std::vector<Blob> blobs;  ///< Blob i has the label i + 1.
    LabelRuns runs;

    /// The blob that holds an item. It is -1 for the background, and for the item -1.
    Index blob_at(Index item) const;
};

/// The step must be a valid grid of the space's shape. Throws if the labels are not those of the table.
Snapshot make_snapshot(const Space& space, const GridView& step, const std::int32_t* labels,
                       const FeatureTable& features, std::optional<double> ground, Runner& runner);

}  // namespace ddsfc::detail::tracking
