// Binary trees of joins, and the order of their leaves.
//
// Any order in which the two sides of each join lie next to each other keeps every region one stretch. What
// is left to choose is which side comes first. The joins are undone from the last to the first, so large
// regions are placed first, and each pair is turned to suit the regions that lie before and after it by then.
#pragma once

#include "regions/graph.hpp"

namespace ddsfc::detail {

/// What a step along the curve from one region to another costs.
struct RegionStep {
    Metric plain;  ///< With weights of 1.
    int width;
    float value_weight;

    /// A region of size 0 stands for an end of the curve.
    float operator()(const float* a, const float* b) const {
        return (*this)(std::array{a}, std::array{b}, width)[0];
    }

    /// The costs of several steps, whose roots and divisions are taken at once.
    template <std::size_t kCount, class Width>
    std::array<float, kCount> operator()(const std::array<const float*, kCount>& from,
                                         const std::array<const float*, kCount>& to,
                                         Width known_width) const {
        std::array<float, 2 * kCount> lengths;
        for (std::size_t i = 0; i < kCount; ++i) {
            const Metric::Squares squares = plain.squares(from[i], to[i], known_width);
            lengths[i] = squares[0] + squares[1] + squares[2];
            lengths[kCount + i] = squares[3];
        }
        DDSFC_KEEP_LOOP
        for (float& length : lengths) length = softened(std::sqrt(length), tuning::kStepKnee);
        std::array<float, kCount> costs;
        for (std::size_t i = 0; i < kCount; ++i)
            costs[i] = from[i][kSize] == 0 || to[i][kSize] == 0
                           ? 0
                           : lengths[i] + value_weight * lengths[kCount + i];
        return costs;
    }

    /// A distance counts by its square up to the knee, and as itself beyond, as it does in a column's radius.
    static float softened(float distance, float knee) { return distance * distance / (distance + knee); }
};

class Forest {
public:
    struct Join {
        RegionId kept, absorbed;
    };

    /// Begins anew with each of these regions a tree. A region goes by the number of one of its leaves.
    void reset(const RegionGraph& leaves);

    /// Adds a lone region, and returns its number.
    RegionId add(const float* row);

    void join(RegionId kept, RegionId absorbed);

    /// Makes the joins `join_at(0)` to `join_at(count - 1)`.
    template <class JoinAt>
    void join_all(std::size_t count, const JoinAt& join_at) {
        const std::size_t first = joins_.size();
        joins_.resize(first + count);
        for (std::size_t i = 0; i < count; ++i) joins_[first + i] = join_at(i);
        absorb_from(first);
    }

    /// A region as it is now. Joins and splits change it.
    const float* operator[](RegionId region) const { return regions_[region]; }
    const std::vector<Join>& joins() const { return joins_; }

    /// Puts `second` after `first` on the curve. Every root needs a region on each side before it is split.
    void chain(RegionId first, RegionId second) {
        next_[first] = second;
        previous_[second] = first;
    }
    RegionId next(RegionId region) const { return next_[region]; }

    /// Gives the two sides of a join their own rows again. All later joins of either must be undone.
    void undo(std::size_t join);

    /// Undoes these joins, the last first, and chains the sides of each in the cheaper order.
    void split(const std::vector<std::size_t>& joins, const RegionStep& cost);

    /// The same for every join.
    void split_all(const RegionStep& cost);

private:
    void absorb_from(std::size_t first_join);
    template <class Width>
    void split_rows(std::size_t join, const RegionStep& cost, Width width);

    RegionGraph regions_{1};
    std::vector<Join> joins_;
    std::vector<float> before_;  ///< For each join, the row that the kept side had.
    std::vector<RegionId> previous_, next_;
};

}  // namespace ddsfc::detail
