// Measuring labelled items: the place and peak of each feature, and the statistics of any layer.
//
// The measurements of a grid's parts add up to those of the whole, so a grid in tiles is measured alike.
#pragma once

#include "common/values.hpp"
#include "ddsfc/features.hpp"
#include "terraces/terrain.hpp"

namespace ddsfc::detail {

/// A feature's peak, with the values of a hollow turned over, and its cells' coordinates in the lattice.
struct Extent {
    Index size = 0, peak_item = 0;
    double peak = -kInfinity;
    std::array<double, 3> sums{};
    Vec3 low{kFar, kFar, kFar}, high{};

    static constexpr Index kFar = std::numeric_limits<Index>::max();

    void add(const Extent& other) {
        size += other.size;
        if (other.peak > peak || (other.peak == peak && other.peak_item < peak_item)) {
            peak = other.peak;
            peak_item = other.peak_item;
        }
        for (int axis = 0; axis < 3; ++axis) {
            sums[axis] += other.sums[axis];
            low[axis] = std::min(low[axis], other.low[axis]);
            high[axis] = std::max(high[axis], other.high[axis]);
        }
    }
};

/// A count, a mean and a sum of squared differences from it, which add up without cancellation (Chan, Golub
/// and LeVeque 1979).
struct ValueMoments {
    double count = 0, mean = 0, squares = 0;
    Range range;

    void add(const ValueMoments& other) {
        if (other.count == 0) return;
        const double difference = other.mean - mean, share = other.count / (count + other.count);
        squares += other.squares + (count > 0 ? difference * difference * count * share : 0);
        mean += difference * share;
        count += other.count;
        range.add(other.range);
    }
};

/// What a part of the items adds to one feature, whose number is its label less 1.
template <class Summary>
struct Share {
    Index feature;
    Summary summary;
};

template <class Summary>
using Shares = std::vector<Share<Summary>>;

/// How many cells of a feature have one coordinate along a periodic axis.
struct Tally {
    Index feature, axis, coordinate, cells;
};

/// The extents of the features that `labels` numbers from 1 on, one for each of `signs`.
Shares<Extent> measure_extents(const Terrain& terrain, const std::int32_t* labels,
                               const std::vector<std::int8_t>& signs, Runner& runner);

/// Appends the tallies along one axis of the features that `is_wanted` picks among the first `features`.
void add_tallies(const Terrain& terrain, const std::int32_t* labels, Index features, int axis,
                 const std::function<bool(Index)>& is_wanted, std::vector<Tally>& tallies, Runner& runner);

/// The table of measured features, but for their prominences, and their places on a graph. It needs the
/// tallies of those that reach both ends of a periodic axis.
FeatureTable table_of(const Terrain& terrain, std::vector<Extent> extents, std::vector<Tally> tallies,
                      const std::vector<std::int8_t>& signs);

/// All of those steps for a field in memory. `positions` are those of a graph's nodes, if it has any.
FeatureTable measure_features(const Terrain& terrain, const TableView& positions, const std::int32_t* labels,
                              const std::vector<std::int8_t>& signs, Runner& runner);

/// The two halves of `label_statistics`.
Shares<ValueMoments> measure_values(const GridView& layer, const std::int32_t* labels, Index features,
                                    Runner& runner);
LabelStatistics statistics_of(const std::vector<ValueMoments>& by_feature);

template <class Summary>
std::vector<Summary> add_up(const Shares<Summary>& shares, Index features) {
    std::vector<Summary> summaries(features);
    for (const auto& [feature, summary] : shares) summaries.at(feature).add(summary);
    return summaries;
}

}  // namespace ddsfc::detail
