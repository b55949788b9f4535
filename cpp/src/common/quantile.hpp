// Quantiles of a few numbers that are held at once.
#pragma once

#include <algorithm>
#include <vector>

namespace ddsfc::detail {

/// The number below which `share` of the numbers lie, interpolated linearly between the two nearest. There
/// must be at least one number, and no NaN.
inline double quantile(std::vector<double> numbers, double share) {
    const double place = share * static_cast<double>(numbers.size() - 1);
    const auto rank = static_cast<std::ptrdiff_t>(place);
    const auto lower = numbers.begin() + rank;
    std::nth_element(numbers.begin(), lower, numbers.end());
    const double beyond = place - static_cast<double>(rank);
    if (beyond == 0) return *lower;
    return *lower + beyond * (*std::min_element(lower + 1, numbers.end()) - *lower);
}

}  // namespace ddsfc::detail
