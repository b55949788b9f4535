// What is derived from each place's series of members: its course in time, or its median and deviation.
//
// The layers hold the `channels` of the first member, then those of the second, and so on. Each function
// throws unless they make whole members.
#pragma once

#include "layers/source.hpp"

namespace ddsfc::detail::layers {

/// Each series less its own mean and over its own standard deviation: 0 if it is constant, and NaN where a
/// value is missing. The results are the series of the first channel, then that of the second, and so on.
Transform standardized(Index layers, Index channels);

/// Results that are close for places whose series correlate: the standardized series, or their principal
/// components among the `kept` places if they are more than kComponents. A missing value counts as a mean,
/// and only a place with no value at all gives NaN.
Transform correlation(const Source& source, Index channels, const std::uint8_t* kept, Runner& runner);

/// The standard deviation over the layers that have a value, or NaN where none has.
Transform deviation(Index members);

/// The median of each channel's series, then the standard deviation of each. It needs two members or more.
Transform spread(Index layers, Index channels);

}  // namespace ddsfc::detail::layers
