// Regions, the contacts between them, and the cost of joining two.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "regions/tuning.hpp"

namespace ddsfc::detail {

using RegionId = std::uint32_t;

/// Two regions that touch, and a number by which the caller knows where.
struct Contact {
    RegionId a;
    RegionId b;
    Index tag;
};

/// A region is a row of floats: its size, its centroid, and the mean of each feature.
constexpr int kSize = 0;
constexpr int kCentroid = 1;
constexpr int kFeatures = 4;

/// Makes the row `kept` that of both regions together.
inline void absorb(float* kept, const float* absorbed, std::size_t width) {
    kept[kSize] += absorbed[kSize];
    const float share = absorbed[kSize] / kept[kSize];
    for (std::size_t k = kCentroid; k < width; ++k) kept[k] += share * (absorbed[k] - kept[k]);
}

struct RegionGraph {
    explicit RegionGraph(int features) : width(kFeatures + features) {}

    RegionId size() const { return static_cast<RegionId>(rows.size() / width); }
    float* operator[](RegionId id) { return &rows[std::size_t{id} * width]; }
    const float* operator[](RegionId id) const { return &rows[std::size_t{id} * width]; }

    int width;
    std::vector<float> rows;
    std::vector<Contact> contacts;
};

/// How unlike two regions are: the squared difference of their features, plus their distance.
///
/// The distance is not squared, and it fades out of the cost of joining large regions. Small regions then
/// form by position as well as value, which keeps the curve local, and large ones by value, which keeps
/// features whole on a grid of any size.
struct Metric {
    float value_weight;
    float position_weight;
    float fading_size;  ///< The size weight at which distance counts half.

    /// For sizes in blocks, centroids in cells and features in standard deviations. Distance never fades at
    /// alpha 1.
    static Metric of_blocks(double alpha, int ndim) {
        const double fading_size = (ndim == 2 ? tuning::kFadingSize2D : tuning::kFadingSize3D) *
                                   std::clamp(9 * alpha / (1 - alpha + 1e-9), 1.0, 1e9);
        return {static_cast<float>(1 - alpha),
                static_cast<float>(tuning::kPositionWeight * std::max(alpha, tuning::kLeastAlpha)),
                static_cast<float>(fading_size)};
    }

    struct Terms {
        float value;
        float position;

        float unlikeness() const { return value + position; }
    };

    Terms compare(const float* a, const float* b, std::size_t width) const {
        const auto square = [&](std::size_t k) { return (a[k] - b[k]) * (a[k] - b[k]); };
        float difference = square(kFeatures);
        for (std::size_t k = kFeatures + 1; k < width; ++k) difference += square(k);
        const float distance = std::sqrt(square(kCentroid) + square(kCentroid + 1) + square(kCentroid + 2));
        return {value_weight * difference, position_weight * distance};
    }

    /// Weighted by size as in Ward's criterion, so that small regions join first.
    float joining_cost(const float* a, const float* b, const Terms& terms) const {
        const float weight = a[kSize] * b[kSize] / (a[kSize] + b[kSize]);
        return weight * (terms.value + terms.position * (fading_size / (fading_size + weight)));
    }
};

}  // namespace ddsfc::detail
