// Points in an order that keeps near ones together, and their nearest neighbours.
#pragma once

#include <array>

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

    /// Each pair once of which one is among the `count` nearest to the other. The lower number comes first.
    std::vector<std::array<RegionId, 2>> near_pairs(int count, Runner& runner) const;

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
