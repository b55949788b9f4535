// The values along a curve, read like a chain's segments of one place each.
#pragma once

#include <cmath>
#include <vector>

#include "common/bits.hpp"
#include "common/values.hpp"

namespace ddsfc::detail::segments {

/// Whether any of `count` values is NaN or infinite.
bool has_missing(const float* values, Index count, Runner& runner);

/// Widens the range of each channel to the numbers of `length` places.
void add_to_ranges(const float* values, Index length, std::vector<Range>& ranges);

class Places {
public:
    /// `ranges` are those of the channels along the whole curve. They may be empty if no value is missing.
    Places(const float* values, Index length, Index channels, const std::vector<Range>& ranges);

    Index size() const { return length_; }
    Index channels() const { return channels_; }
    static Index bound(Index place) { return place; }

    double at(Index place, Index channel) const {
        const float value = values_[place * channels_ + channel];
        return std::isfinite(value) ? value : missing_[channel];
    }

    void read(Index place, double* mean) const {
        for (Index c = 0; c < channels_; ++c) mean[c] = at(place, c);
    }

    /// One channel of `count` places.
    void read(Index first, Index count, Index channel, double* __restrict values) const {
        const float* column = values_ + first * channels_ + channel;
        const double missing = missing_[channel];
        for (Index i = 0; i < count; ++i) values[i] = column[i * channels_];
        for (Index i = 0; i < count; ++i) values[i] = std::isfinite(values[i]) ? values[i] : missing;
    }

    /// Clears `is_like[i]` where the place `first + i` differs from the one before, for i from 1 below
    /// `count`.
    void compare_steps(Index first, Index count, std::uint8_t* __restrict is_like) const {
        for (Index c = 0; c < channels_; ++c) {
            const float* column = values_ + first * channels_ + c;
            const auto bits = [=, step = channels_](Index i) {
                return bit_cast<std::uint32_t>(column[i * step]);
            };
            for (Index i = 1; i < count; ++i) is_like[i] &= static_cast<std::uint8_t>(bits(i) == bits(i - 1));
        }
    }

private:
    const float* values_;
    Index length_, channels_;
    std::vector<double> missing_;  ///< What a missing value reads as: a channel's range beyond its greatest.
};

}  // namespace ddsfc::detail::segments
