// Regions of blocks, the contacts between them, and the cost of joining two.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

using RegionId = std::uint32_t;

/// Two regions that touch, and the link that would join them.
struct Contact {
    RegionId a;
    RegionId b;
    Index link;  ///< The block's index times 8, plus its face.
};

constexpr Index link_at(Index block, int face) { return 8 * block + face; }

/// A region is a row of floats: its size in blocks, its centroid in cells, and the mean of each feature.
constexpr int kSize = 0;
constexpr int kCentroid = 1;
constexpr int kFeatures = 4;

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
/// The distance is not squared. Near neighbours then differ mostly by position, which keeps the curve local,
/// and large regions mostly by value, which keeps features whole at any size of grid.
struct Metric {
    float value_weight;
    float position_weight;

    float operator()(const float* a, const float* b, int width) const {
        const auto square = [&](int k) { return (a[k] - b[k]) * (a[k] - b[k]); };
        float difference = square(kFeatures);
        for (int k = kFeatures + 1; k < width; ++k) difference += square(k);
        const float distance = std::sqrt(square(kCentroid) + square(kCentroid + 1) + square(kCentroid + 2));
        return value_weight * difference + position_weight * distance;
    }
};

/// The weight that Ward's criterion gives to a join, so that small regions join first.
inline float size_weight(const float* a, const float* b) {
    return a[kSize] * b[kSize] / (a[kSize] + b[kSize]);
}

}  // namespace ddsfc::detail
