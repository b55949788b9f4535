// The values along a curve, read like a chain's segments of one place each.
#pragma once

#include <cmath>
#include <vector>

#include "common/runner.hpp"

namespace ddsfc::detail::segments {

class Places {
public:
    Places(const float* values, Index length, Index channels, Runner& runner);

    Index size() const { return length_; }
    Index channels() const { return channels_; }
    static Index bound(Index place) { return place; }

    void read(Index place, double* mean) const {
        const float* row = values_ + place * channels_;
        for (Index c = 0; c < channels_; ++c) mean[c] = std::isfinite(row[c]) ? row[c] : missing_[c];
    }

    /// One channel of `count` places.
    void read(Index first, Index count, Index channel, double* __restrict values) const {
        const float* column = values_ + first * channels_ + channel;
        const double missing = missing_[channel];
        for (Index i = 0; i < count; ++i) values[i] = column[i * channels_];
        for (Index i = 0; i < count; ++i) values[i] = std::isfinite(values[i]) ? values[i] : missing;
    }

private:
    const float* values_;
    Index length_, channels_;
    std::vector<double> missing_;  ///< A channel's range beyond its greatest value.
};

}  // namespace ddsfc::detail::segments
