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
        if (a[kSize] == 0 || b[kSize] == 0) return 0;
        const auto [squared_difference, distance] = plain.compare(a, b, width);
        return softened(distance, tuning::kStepKnee) +
               value_weight * softened(std::sqrt(squared_difference), tuning::kStepKnee);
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

    /// Undoes a join, and chains its sides in the cheaper order.
    void split(std::size_t join, const RegionStep& cost);

private:
    RegionGraph regions_{1};
    std::vector<Join> joins_;
    std::vector<float> before_;  ///< For each join, the row that the kept side had.
    std::vector<RegionId> previous_, next_;
};

}  // namespace ddsfc::detail
