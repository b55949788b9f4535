// The very first merges of a long curve, made span by span on all threads.
#pragma once

#include "segments/chain.hpp"
#include "segments/places.hpp"

namespace ddsfc::detail::segments {

/// Leaves about `wanted` segments, or more if that is under a 64th of the places, and never under an eighth
/// of `wanted`. A curve of under twice `wanted` keeps a segment for each place.
Chain merge_spans(const Places& places, Index wanted, const Touching& touching, Runner& runner);

}  // namespace ddsfc::detail::segments
