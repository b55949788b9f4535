#include "segments/places.hpp"

#include <atomic>
#include <limits>

namespace ddsfc::detail::segments {

Places::Places(const float* values, Index length, Index channels, Runner& runner)
    : values_(values), length_(length), channels_(channels), missing_(channels) {
    std::atomic<bool> has_missing{false};
    runner.for_ranges(length * channels, Index{1} << 20, [&](Index begin, Index end) {
        int missing = 0;
        for (Index i = begin; i < end; ++i) missing |= int{!std::isfinite(values[i])};
        if (missing != 0) has_missing = true;
    });
    if (!has_missing) return;

    constexpr double kInfinity = std::numeric_limits<double>::infinity();
    std::vector<double> low(channels, kInfinity), high(channels, -kInfinity);
    for (const float* row = values; row < values + length * channels; row += channels) {
        for (Index c = 0; c < channels; ++c) {
            if (!std::isfinite(row[c])) continue;
            low[c] = std::min<double>(low[c], row[c]);
            high[c] = std::max<double>(high[c], row[c]);
        }
    }
    for (Index c = 0; c < channels; ++c) {
        if (low[c] <= high[c])
            missing_[c] = high[c] + (low[c] < high[c] ? high[c] - low[c] : 1 + std::abs(high[c]));
    }
}

}  // namespace ddsfc::detail::segments
