// Which stretches of a curve are background, and the axis of a chart that shrinks them. Background is where
// every layer is missing, or flat at its most common level.
#pragma once

#include <optional>
#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail::display {

/// One layer in the columns of a chart.
struct MiddleBand {
    /// The ends of the middle 80% of each column's values, or NaN where it has none.
    std::vector<double> low, high;
    /// The range of the value axis. Values beyond it are fill values or hot cells.
    Range limits;
};

/// A piecewise linear axis. Stretch i runs from `positions[i]` to `positions[i + 1]` along the curve.
struct ShrunkAxis {
    std::vector<Index> positions;
    std::vector<double> shares;  ///< Where each of those positions lies on the axis, from 0 to 1.
    std::vector<std::uint8_t> is_background;
};

/// The axis for layers whose columns lie between `edges`, or nothing unless background fills most of it, or
/// missing values a good part.
std::optional<ShrunkAxis> shrunk_axis(const std::vector<MiddleBand>& layers, const std::vector<Index>& edges);

}  // namespace ddsfc::detail::display
