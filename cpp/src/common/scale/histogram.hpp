// Finding the wide gaps between numbers in one pass, without sorting them.
#pragma once

#include "common/bits.hpp"
#include "common/values.hpp"

namespace ddsfc::detail {

/// Numbers that no gap of interest parts.
struct Group {
    Range range;
    Index count = 0;

    bool is_constant() const { return range.low == range.high; }
};

using Groups = std::vector<Group>;

/// Groups numbers by the binary exponent of their distance from a centre. Across a gap that is wider than
/// the ordinary range, the distance from any ordinary number more than doubles, so no group hides one.
class GapHistogram {
public:
    /// Distances count in units of `radius`, so that the groups do not depend on the values' unit.
    GapHistogram(double centre, double radius)
        : half_centre_(centre / 2), inverse_(1 / std::max(radius, 1e-300)) {}

    Group& group_of(double number) {
        const double offset = (number / 2 - half_centre_) * inverse_;
        const auto exponent = static_cast<int>(bit_cast<std::uint64_t>(offset) >> 52 & 2047);
        // Most distances are within a few doublings of the radius, so the two sides grow inward on demand.
        std::vector<Group>& side = sides_[offset > 0 ? 1 : 0];
        const auto depth = static_cast<std::size_t>(kTop - std::min(exponent, kTop));
        if (exponent != 0 && depth >= side.size()) side.resize(depth + 1);
        return exponent == 0 ? centre_ : side[depth];
    }

    void add(double number, Index times = 1) {
        Group& group = group_of(number);
        group.range.low = std::min(group.range.low, number);
        group.range.high = std::max(group.range.high, number);
        group.count += times;
    }

    /// The groups of other histograms with the same centre and radius.
    void add(const Groups& others) {
        for (const Group& other : others) {
            Group& group = group_of(other.range.low);
            group.range.add(other.range);
            group.count += other.count;
        }
    }

    /// In rising order.
    Groups groups() const {
        Groups all = sides_[0];
        all.push_back(centre_);
        all.insert(all.end(), sides_[1].rbegin(), sides_[1].rend());
        all.erase(std::remove_if(all.begin(), all.end(), [](const Group& group) { return group.count == 0; }),
                  all.end());
        return all;
    }

private:
    static constexpr int kTop = 1023;  ///< The exponent of 1.

    double half_centre_;
    double inverse_;
    Group centre_;
    std::array<Groups, 2> sides_;  ///< Below and above the centre, the farthest first.
};

}  // namespace ddsfc::detail
