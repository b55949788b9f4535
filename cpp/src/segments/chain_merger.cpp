#include "segments/chain_merger.hpp"

#include "common/bits.hpp"

namespace ddsfc::detail::segments {
namespace {

/// Costs are not negative, so their bits sort as they do, and leave the highest free.
constexpr Offers::Key kApart = Offers::Key{1} << 63;

}  // namespace

ChainMerger::ChainMerger(const Chain& chain, const std::vector<double>& least_costs, Index first, Index last,
                         Touching& touching)
    : chain_{chain.channels,
             {chain.bounds.begin() + first, chain.bounds.begin() + last + 1},
             {chain.means.begin() + first * chain.channels, chain.means.begin() + last * chain.channels}},
      least_costs_(least_costs.empty() ? nullptr : &least_costs[first]),
      touching_(touching),
      links_(last - first + 1),
      offers_(last - first),
      left_(last - first) {
    for (Index i = 0; i <= left_; ++i) links_[i] = {i - 1, i + 1};
    for (Index i = 1; i < left_; ++i) offer(i);
}

void ChainMerger::offer(Index later) {
    const Index earlier = links_[later].before;
    const double cost =
        ward_cost(chain_.mean(earlier), size(earlier), chain_.mean(later), size(later), chain_.channels);
    offers_.set(later, bit_cast<Offers::Key>(std::max(cost, least_cost(later))));
}

void ChainMerger::join(Index later) {
    const auto [earlier, next] = links_[later];
    merge_means(chain_.mean(earlier), size(earlier), chain_.mean(later), size(later), chain_.channels);
    links_[earlier].after = next;
    links_[next].before = earlier;
    --left_;
    if (earlier > 0) offer(earlier);
    if (next < chain_.size()) offer(next);
}

std::optional<Merge> ChainMerger::merge_up_to(Offers::Key limit) {
    while (const std::optional<Offers::Offer> least = offers_.take(limit)) {
        const auto later = static_cast<Index>(least->number);
        const Index cut = chain_.bounds[later];
        if (least->key >= kApart || least_cost(later) != kMustTouch ||
            touching_.touch(chain_.bounds[links_[later].before], cut, end(later))) {
            join(later);
            return Merge{cut, bit_cast<double>(least->key & ~kApart)};
        }
        offers_.set(later, least->key | kApart);
    }
    return std::nullopt;
}

std::optional<Merge> ChainMerger::merge_touching(double limit) {
    return merge_up_to(bit_cast<Offers::Key>(limit));
}

Merge ChainMerger::merge_any() { return merge_up_to(Offers::kNone - 1).value_or(Merge{}); }

void ChainMerger::append_to(Chain& chain, std::vector<double>& least_costs) const {
    for (Index segment = 0; segment < chain_.size(); segment = links_[segment].after) {
        chain.bounds.push_back(end(segment));
        for (Index c = 0; c < chain.channels; ++c) chain.means.push_back(chain_.mean(segment)[c]);
        if (least_costs_ != nullptr) least_costs.push_back(least_costs_[segment]);
    }
}

}  // namespace ddsfc::detail::segments
