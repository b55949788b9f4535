// Ward's clustering (1963) of part of a chain: the cheapest two neighbours that touch are merged first.
#pragma once

#include <limits>

#include "segments/chain.hpp"
#include "segments/offers.hpp"

namespace ddsfc::detail::segments {

/// For a segment that may merge with the one before it only where the two touch.
constexpr double kMustTouch = -1;

struct Merge {
    Index cut;
    double cost;
};

/// Each segment but the first offers to merge with the one before it. Whether the two touch is dear to find
/// out, so an offer counts on that until it is the cheapest.
class ChainMerger {
public:
    /// For the segments from `first` up to `last`. `least_costs` is empty, or has for each of the chain's
    /// segments kMustTouch, or the least cost at which it merges with the one before even if they are apart.
    ChainMerger(const Chain& chain, const std::vector<double>& least_costs, Index first, Index last,
                Touching& touching);

    /// Makes the cheapest merge, unless it costs more than `limit` or its sides are apart.
    std::optional<Merge> merge_touching(double limit = std::numeric_limits<double>::infinity());

    /// Makes the next merge, and those that are apart last. Two segments or more must be left.
    Merge merge_any();

    Index size() const { return left_; }

    /// Appends the segments that are left, with their least costs if any were given.
    void append_to(Chain& chain, std::vector<double>& least_costs) const;

private:
    struct Link {
        Index before, after;
    };

    std::optional<Merge> merge_up_to(Offers::Key limit);
    Index end(Index segment) const { return chain_.bounds[links_[segment].after]; }
    Index size(Index segment) const { return end(segment) - chain_.bounds[segment]; }
    double least_cost(Index segment) const { return least_costs_ ? least_costs_[segment] : kMustTouch; }
    void offer(Index later);
    void join(Index later);

    Chain chain_;
    const double* least_costs_;
    Touching& touching_;
    std::vector<Link> links_;
    Offers offers_;
    Index left_;
};

}  // namespace ddsfc::detail::segments
