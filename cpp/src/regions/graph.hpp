// Regions, the contacts between them, and the cost of joining two.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>
#include <vector>

#include "common/bits.hpp"
#include "common/simd.hpp"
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

/// It moves the pieces that `absorb` writes, since a load across two recent stores waits for both. The rows
/// are the same or do not overlap.
inline void copy_row(const float* from, float* to, std::size_t width) {
    to[kSize] = from[kSize];
    std::memmove(to + kCentroid, from + kCentroid, (width - kCentroid) * sizeof(float));
}

/// Makes the row `kept` that of both regions together. Unless `does`, it stays as it is, without a branch.
inline void absorb(float* kept, const float* absorbed, std::size_t width, bool does = true) {
    const auto or_nothing = [does](float number) {
        return bit_cast<float>(select(does, bit_cast<std::uint32_t>(number), 0U));
    };
    const float share = or_nothing(absorbed[kSize] / (kept[kSize] + absorbed[kSize]));
    const float both = kept[kSize] + or_nothing(absorbed[kSize]);
    // These are read before any is written, so that they make one vector.
    std::array<float, 4> first;
    for (std::size_t k = 0; k < first.size(); ++k)
        first[k] = kept[kCentroid + k] + share * (absorbed[kCentroid + k] - kept[kCentroid + k]);
    std::memcpy(kept + kCentroid, first.data(), sizeof first);
    for (std::size_t k = kCentroid + first.size(); k < width; ++k) kept[k] += share * (absorbed[k] - kept[k]);
    kept[kSize] = both;
}

/// Calls `action` with the width of a row, which is a compile-time constant for a single feature.
template <class Action>
void with_width(int width, const Action& action) {
    if (width == kFeatures + 1) return action(std::integral_constant<std::size_t, kFeatures + 1>{});
    action(static_cast<std::size_t>(width));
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

    /// The squared distance in three parts, and the squared difference of the features.
    using Squares = std::array<float, 4>;

    Squares squares(const float* a, const float* b, std::size_t width) const {
        const auto square = [&](std::size_t k) { return (a[k] - b[k]) * (a[k] - b[k]); };
        Squares sums;
        DDSFC_KEEP_LOOP
        for (std::size_t k = 0; k < sums.size(); ++k) sums[k] = square(kCentroid + k);
        if (width > kFeatures + 1) {
            sums = {sums[0] + sums[1] + sums[2], 0, 0, sums[3]};
            for (std::size_t k = kFeatures + 1; k < width - extra_axes; ++k) sums[3] += square(k);
            for (std::size_t k = width - extra_axes; k < width; ++k) sums[0] += square(k);
        }
        return sums;
    }

    Terms terms(const Squares& sums) const {
        return {value_weight * sums[3], position_weight * std::sqrt(sums[0] + sums[1] + sums[2])};
    }

    Terms compare(const float* a, const float* b, std::size_t width) const {
        return terms(squares(a, b, width));
    }

    /// Weighted by size as in Ward's criterion, so that small regions join first.
    float joining_cost(const float* a, const float* b, const Terms& terms) const {
        const float weight = a[kSize] * b[kSize] / (a[kSize] + b[kSize]);
        return weight * (terms.value + terms.position * (fading_size / (fading_size + weight)));
    }
};

}  // namespace ddsfc::detail
