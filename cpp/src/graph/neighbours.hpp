// Points in an order that keeps near ones together, and their nearest neighbours.
#pragma once

#include <array>
#include <functional>

#include "common/runner.hpp"
#include "ddsfc/tree.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

/// A k-d tree that needs no nodes: each run of 2^k points from a multiple of 2^k on is a subtree.
class KdTree {
public:
    /// The positions must be finite.
    KdTree(const TableView& positions, Runner& runner);

    /// The points' numbers in the tree's order.
    const std::vector<RegionId>& order() const { return order_; }

    /// The point at a place in that order, moved and scaled alike with all others to lie within [-1, 1].
    const double* at(Index place) const { return &points_[place * axes_]; }

    /// For each place, the places of its `count` nearest points, or of all others, the nearest first. In more
    /// than 6 dimensions an exact search would look at most points, so it ends after the likeliest thousand.
    std::vector<RegionId> nearest(int count, Runner& runner) const;

    /// The place of the nearest point that `accepts` takes among the likeliest thousand, or -1.
    Index nearest_where(Index place, const std::function<bool(Index)>& accepts) const;

    /// Each pair of points once of which one is among the other's `nearest`. The lower number comes first.
    std::vector<std::array<RegionId, 2>> pairs_of(const std::vector<RegionId>& nearest) const;

    std::vector<std::array<RegionId, 2>> near_pairs(int count, Runner& runner) const {
        return pairs_of(nearest(count, runner));
    }

private:
    class Search;
    struct Cut {
        double position;
        Index axis;
    };

    /// Parts a run in two, and returns where the second begins.
    Index cut(Index begin, Index end, std::vector<std::pair<double, RegionId>>& keys,
              std::vector<double>& moved);

    Index axes_;
    std::vector<double> points_;
    std::vector<RegionId> order_;
    std::vector<Cut> cuts_;  ///< By the place where the second part begins, over kLeafSize.
};

}  // namespace ddsfc::detail
