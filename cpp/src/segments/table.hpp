// From cuts to segments. A place at which no layer has a value lies between the bounds of a segment, but
// belongs to none.
#pragma once

#include "layers/source.hpp"

namespace ddsfc::detail::segments {

/// Beyond so many values, more layers than layers::kComponents are cut by their principal components.
constexpr Index kMostExactValues = Index{1} << 23;

/// A curve in runs, each of which lies in one segment, or is a gap without values.
struct Runs {
    std::vector<Index> bounds;  ///< Run i holds the places from `bounds[i]` up to `bounds[i + 1]`.
    std::vector<Index> labels;  ///< For each run its segment, or -1 for a gap.
    std::vector<Index> sizes;   ///< For each segment, its places outside the gaps.
};

/// The segments' `bounds` rise from 0 to the curve's length. `gappy` is null if every place has a value, and
/// is otherwise read in stretches of at most `most_held` places.
Runs runs_of(const std::vector<Index>& bounds, const layers::Source* gappy, Index most_held, Runner& runner);

}  // namespace ddsfc::detail::segments
