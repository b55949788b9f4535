// How well a curve keeps values together, and how local it stays: the measures of Python's `ddsfc.evaluate`.
//
//     const ddsfc::CurveView along{order.data(), ddsfc::Index(order.size()), {height, width}};
//     const double chart = ddsfc::evaluate(grid, along).chart;
//
// docs/measures.md defines each measure. One that is not defined for the input is NaN. Bad arguments throw
// std::invalid_argument.
#pragma once

#include <optional>
#include <vector>

#include "ddsfc/segments.hpp"

namespace ddsfc {

/// The standard autocorrelation removes the mean. That of the paper leaves it in, and gives for each lag the
/// average over the lags from 0 to it.
enum class Form { standard, paper };

struct EvaluationOptions {
    /// At least 1. The default is 500 in a volume and 64 elsewhere. It is cut to the curve's number of steps.
    std::optional<Index> max_lag;
    Form form = Form::standard;
    Execution execution;
};

struct Evaluation {
    // Higher is better.
    double chart = 0;    ///< The share of the variance that the means of a chart's 1,000 columns keep.
    double peaks = 0;    ///< How well the chart's humps match the data's features one to one, from 0 to 1.
    double overlap = 0;  ///< A feature's intersection over union with its best single stretch, on average.
    double value = 0;    ///< The mean autocorrelation of the values, over the lags from 1 to `max_lag`.
    double radial = 0;   ///< The same for the items' distances from the low corner of their space.

    // Lower is better.
    double spread = 0;    ///< The radius of a column's items, over the side of a cube of as many.
    double distance = 0;  ///< The mean distance between items a lag apart, over eight even lags.
    double step = 0;      ///< The mean absolute step in value, in percent of the data's range.
    Index brushes = 0;    ///< The intervals needed to select the top 5% of the items at 50% precision.
    Index jumps = 0;      ///< The steps between cells that share no face, or nodes that share no edge.

    Index max_lag = 0;  ///< The greatest lag that was measured.
    std::vector<double> value_autocorrelation, radial_autocorrelation;  ///< At the lags from 0 to `max_lag`.
};

/// `data` has the curve's shape, or for a graph is a grid of one row. An ensemble's members are passed as
/// channels. NaN, infinite and masked values are left out. A graph needs positions for `radial`, `spread` and
/// `distance`, and edges for `peaks`, `overlap` and `spread`.
DDSFC_API Evaluation evaluate(const GridView& data, const CurveView& curve,
                              const EvaluationOptions& options = {});

}  // namespace ddsfc
