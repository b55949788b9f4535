// Regions, the contacts between them, and the cost of joining two.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "regions/tuning.hpp"

namespace ddsfc::detail {

using RegionId = std::uint32_t;
constexpr RegionId kNoRegion = std::numeric_limits<RegionId>::max();

/// Two regions that touch, and a number by which the caller knows where.
struct Contact {
    RegionId a;
    RegionId b;
    Index tag;
};

/// Sorts contacts whose tags do not matter, and drops the loops and repeats among them.
inline void drop_repeats(std::vector<Contact>& contacts) {
    for (Contact& contact : contacts)
        contact = {std::min(contact.a, contact.b), std::max(contact.a, contact.b), 0};
    const auto pair = [](const Contact& contact) { return std::uint64_t{contact.a} << 32 | contact.b; };
    std::sort(contacts.begin(), contacts.end(),
              [&](const Contact& x, const Contact& y) { return pair(x) < pair(y); });
    std::size_t count = 0;
    for (const Contact& contact : contacts) {
        if (contact.a != contact.b && (count == 0 || pair(contact) != pair(contacts[count - 1])))
            contacts[count++] = contact;
    }
    contacts.resize(count);
}

/// A region is a row of floats: its size, its centroid, and the mean of each feature. The centroid's
/// coordinates beyond three, its *extra axes*, come last.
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

    /// Drops the regions for which `wanted` is false, with their contacts. Returns each region's new number.
    template <class Wanted>
    std::vector<RegionId> keep(const Wanted& wanted) {
        std::vector<RegionId> numbers(size(), kNoRegion);
        RegionId count = 0;
        for (RegionId id = 0; id < numbers.size(); ++id) {
            if (!wanted(id)) continue;
            for (int k = 0; k < width; ++k) (*this)[count][k] = (*this)[id][k];
            numbers[id] = count++;
        }
        rows.resize(std::size_t{count} * width);
        std::size_t kept = 0;
        for (const Contact& contact : contacts) {
            const auto [a, b, tag] = contact;
            if (numbers[a] != kNoRegion && numbers[b] != kNoRegion)
                contacts[kept++] = {numbers[a], numbers[b], tag};
        }
        contacts.resize(kept);
        return numbers;
    }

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
    int extra_axes = 0;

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
        float squares = square(kCentroid) + square(kCentroid + 1) + square(kCentroid + 2);
        if (width > kFeatures + 1) {
            for (std::size_t k = kFeatures + 1; k < width - extra_axes; ++k) difference += square(k);
            for (std::size_t k = width - extra_axes; k < width; ++k) squares += square(k);
        }
        return {value_weight * difference, position_weight * std::sqrt(squares)};
    }

    /// Weighted by size as in Ward's criterion, so that small regions join first.
    float joining_cost(const float* a, const float* b, const Terms& terms) const {
        const float weight = a[kSize] * b[kSize] / (a[kSize] + b[kSize]);
        return weight * (terms.value + terms.position * (fading_size / (fading_size + weight)));
    }
};

}  // namespace ddsfc::detail
