#include "segments/places.hpp"

#include <atomic>

namespace ddsfc::detail::segments {

bool has_missing(const float* values, Index count, Runner& runner) {
    std::atomic<bool> found{false};
    runner.for_ranges(count, Index{1} << 20, [&](Index begin, Index end) {
        int missing = 0;
        for (Index i = begin; i < end; ++i) missing |= int{!std::isfinite(values[i])};
        if (missing != 0) found = true;
    });
    return found;
}

void add_to_ranges(const float* values, Index length, std::vector<Range>& ranges) {
    for (Index place = 0; place < length; ++place) {
        for (Range& range : ranges) {
            const double value = *values++;
            if (value < range.low || value > range.high) range.add(value);
        }
    }
}

Places::Places(const float* values, Index length, Index channels, const std::vector<Range>& ranges)
    : values_(values), length_(length), channels_(channels), missing_(channels) {
    for (std::size_t c = 0; c < ranges.size(); ++c) {
        const auto [low, high] = ranges[c];
        if (low <= high) missing_[c] = high + (low < high ? high - low : 1 + std::abs(high));
    }
}

}  // namespace ddsfc::detail::segments
