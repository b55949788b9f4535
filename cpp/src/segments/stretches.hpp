// Cutting a curve whose values are read stretch by stretch. A curve in memory is one stretch.
#pragma once

#include "ddsfc/segments.hpp"
#include "layers/source.hpp"

namespace ddsfc::detail::segments {

/// How a curve is divided. With several stretches, each is first merged down to `kept_cuts` cuts, which
/// should be many more than are wanted, and then the segments of all are merged together. Only a single
/// stretch knows which items touch: in several, any neighbours along the curve may merge.
struct Stretches {
    Index length;  ///< Of each but the last.
    Index kept_cuts;
    /// Whether missing values weigh nothing, where `cut_curve` counts them as far from every number. A place
    /// without any value then goes with the place before it, and a channel's gap continues its last value.
    bool skips_missing = false;
};

/// Gives the values of the places from `begin` to `end`, as `cut_curve` takes them. They last until the next
/// call.
using ReadValues = std::function<const float*(Index begin, Index end, Runner& runner)>;

/// `cut_curve` for values that need not fit in memory.
Cuts cut_stretches(const CurveView& curve, const ReadValues& read, Index channels, Index most,
                   const Stretches& stretches, Runner& runner);

/// The same for layers in any units, which hold the `channels` of each member in turn. Members share a scale,
/// and each channel has its own. With `by_components`, the layers' principal components are cut instead.
Cuts cut_layers(const CurveView& curve, const layers::Source& source, Index channels, bool by_components,
                Index most, const Stretches& stretches, Runner& runner);

}  // namespace ddsfc::detail::segments
