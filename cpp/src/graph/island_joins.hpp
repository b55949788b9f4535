// The last joins, which decide whether a feature is one stretch.
//
// Ward's cost joins like with like, so the rims of two hills join each other before either joins its peak,
// and neither hill is a region. But what a person selects is an *island*: a connected part above some level,
// or below it. So the large islands of several levels are found, and a join costs the share of each that it
// cuts off. Joins that cut none go by position, which keeps the curve local wherever that is free. Only the
// largest islands of each channel count here, as sets of regions; terraces/islands.hpp has a field's whole
// tree.
#pragma once

#include "common/runner.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

/// What the joins of a nested order weigh. Lengths are in sides of a column.
struct Weights {
    Weights(Index cells, int channels, int extra_axes, double alpha);

    /// The cells under one pixel of a chart.
    static float column_of(Index cells);

    /// The cost up to which regions count as small.
    float small_limit() const { return tuning::kSmallLimit * column; }

    bool has_islands() const { return channels <= tuning::kIslandChannels; }

    float column;
    int channels;
    float value, position;  ///< Both are 1 at the default alpha.
    Metric plain, small;    ///< With weights of 1, and for regions far smaller than a column.
};

/// Joins regions until none touch, and returns the joins as Merger::merge does.
std::vector<Contact> merge_by_islands(RegionGraph graph, const Weights& weights, Runner& runner);

}  // namespace ddsfc::detail
