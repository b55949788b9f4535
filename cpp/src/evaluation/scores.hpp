// The measures of an Evaluation that need no features, from layers and places that are read stretch by
// stretch. `evaluate` gives them a curve in memory, and Python any curve.
#pragma once

#include "ddsfc/measures.hpp"
#include "measures/whole.hpp"

namespace ddsfc::detail::evaluation {

using measures::Layer;

/// Where a curve runs.
struct Course {
    /// Coordinates count from the low corner of the space. Without axes, only its length is read.
    measures::Long<measures::Path> path;
    Index axes;
    bool is_graph;
    std::optional<Index> jumps;  ///< Empty on a grid, where the path tells.
};

/// The numbers of the layers that vary, so that an opaque alpha channel changes no measure. Failing that,
/// those of the layers with any value, or else of all.
std::vector<std::size_t> informative(const std::vector<Layer>& layers);

/// All but `chart`, `spread`, `overlap` and `peaks`. There must be at least one layer.
Evaluation measure_steps(const std::vector<Layer>& layers, const Course& course, std::optional<Index> max_lag,
                         Form form, Runner& runner);

/// The places in one column of a chart. A curve that is shorter has no chart.
Index column_width(Index length);

double measure_chart(const std::vector<Layer>& layers, Runner& runner);

/// `unit` is the usual distance between neighbours, or 0 if that is unknown.
double measure_spread(const Course& course, double unit, Runner& runner);

/// The steps of a graph's curve that are no edge.
Index count_jumps(const CurveView& curve);

/// The mean length of a graph's edges, without those of no length; 0 if none is left.
double mean_edge_length(const TableView& positions, const Index* edges, Index count);

}  // namespace ddsfc::detail::evaluation
