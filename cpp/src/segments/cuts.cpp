// Ward's clustering (1963) of a curve's stretches: the cheapest two neighbours that touch are merged until
// one segment is left. Read backwards, the merges are the cuts. No tree of the curve's making is needed.
#include <algorithm>
#include <queue>
#include <tuple>

#include "segments/chain.hpp"

namespace ddsfc::detail::segments {
namespace {

/// A fragment under this share of the curve is narrower than a column of its chart. If it had to stay apart,
/// the lakes of a map would use up every segment.
constexpr Index kFragmentsACurve = 1000;
constexpr Index kReportEvery = 4096;

constexpr Index kSampledPlaces = 1024;
constexpr double kNoFragment = -1;

/// Each channel's median, from the segments at evenly spaced places.
std::vector<double> median_values(const Chain& chain) {
    std::vector<double> medians, sample;
    for (Index channel = 0; channel < chain.channels; ++channel) {
        sample.clear();
        for (Index place = 0; place < chain.bounds.back();
             place += (chain.bounds.back() / kSampledPlaces) | 1) {
            const Index next =
                std::upper_bound(chain.bounds.begin(), chain.bounds.end(), place) - chain.bounds.begin();
            sample.push_back(chain.means[(next - 1) * chain.channels + channel]);
        }
        const auto middle = sample.begin() + static_cast<Index>(sample.size() / 2);
        std::nth_element(sample.begin(), middle, sample.end());
        medians.push_back(*middle);
    }
    return medians;
}

/// Ward's cost of merging the segments from `first` up to `last`, as one, into a wide background.
double cost_against(const std::vector<double>& background, const Chain& chain, Index first, Index last) {
    const std::vector<Index>& bounds = chain.bounds;
    double squares = 0;
    for (Index channel = 0; channel < chain.channels; ++channel) {
        double sum = 0;
        for (Index i = first; i < last; ++i) {
            sum += (chain.means[i * chain.channels + channel] - background[channel]) *
                   static_cast<double>(bounds[i + 1] - bounds[i]);
        }
        squares += sum * sum;
    }
    return squares / static_cast<double>(bounds[last] - bounds[first]);
}

/// By segment, the least cost of merging it with the one before if either is the end of a small fragment, and
/// else kNoFragment. A fragment is a stretch that no merging makes touch another. Its cost is that against
/// the median, so two distant objects that stand out stay apart as long as they would with background
/// between.
std::vector<double> fragment_costs(const Chain& chain, Touching& touching, Runner& runner) {
    const std::vector<Index>& bounds = chain.bounds;
    std::vector<Index> firsts;  // The first segment of each stretch that is connected so far.
    for (Index i = 0; i < chain.size(); ++i) {
        if (i % kReportEvery == 0) runner.report(i, chain.size());
        firsts.push_back(i);
        while (firsts.size() > 1 &&
               touching.touch(bounds[firsts.end()[-2]], bounds[firsts.back()], bounds[i + 1])) {
            firsts.pop_back();
        }
    }
    firsts.push_back(chain.size());
    std::vector<double> costs(bounds.size(), kNoFragment);
    const std::vector<double> background = median_values(chain);
    for (std::size_t i = 1; i < firsts.size(); ++i) {
        if ((bounds[firsts[i]] - bounds[firsts[i - 1]]) * kFragmentsACurve < bounds.back()) {
            const double cost = cost_against(background, chain, firsts[i - 1], firsts[i]);
            for (const Index end : {firsts[i - 1], firsts[i]}) costs[end] = std::max(costs[end], cost);
        }
    }
    return costs;
}

class ChainMerger {
public:
    ChainMerger(Chain chain, std::vector<double> least_costs, Touching& touching)
        : chain_(std::move(chain)), touching_(touching), least_costs_(std::move(least_costs)) {
        for (const double cost : least_costs_) may_merge_.push_back(cost != kNoFragment);
        for (Index i = 0; i <= chain_.size(); ++i) links_.push_back({i - 1, i + 1, 0});
        for (Index i = 1; i < chain_.size(); ++i) offer(i);
    }

    /// Makes the next merge, and returns the cut that it removes and its cost.
    std::pair<Index, double> merge() {
        while (queue_.top().version != links_[queue_.top().segment].version) queue_.pop();
        const Offer best = queue_.top();
        queue_.pop();
        const Index later = best.segment, earlier = links_[later].before, next = links_[later].after;
        merge_means(chain_.mean(earlier), size(earlier), chain_.mean(later), size(later), chain_.channels);
        links_[earlier].after = next;
        links_[next].before = earlier;
        if (earlier > 0) offer(earlier);
        if (next < chain_.size()) offer(next);
        return {chain_.bounds[later], best.cost};
    }

private:
    struct Link {
        Index before, after;
        Index version;  ///< Of the one offer that still holds.
    };

    /// To merge a segment with the one before it.
    struct Offer {
        bool apart;
        double cost;
        Index segment, version;

        bool operator<(const Offer& other) const {
            return std::tie(apart, cost, segment) > std::tie(other.apart, other.cost, other.segment);
        }
    };

    Index size(Index segment) const { return chain_.bounds[links_[segment].after] - chain_.bounds[segment]; }

    void offer(Index later) {
        const Index earlier = links_[later].before, cut = chain_.bounds[later];
        if (!may_merge_[later])
            may_merge_[later] = touching_.touch(chain_.bounds[earlier], cut, cut + size(later));
        const double cost =
            ward_cost(chain_.mean(earlier), size(earlier), chain_.mean(later), size(later), chain_.channels);
        queue_.push(
            {!may_merge_[later], std::max(cost, least_costs_[later]), later, ++links_[later].version});
    }

    Chain chain_;
    Touching& touching_;
    std::vector<double> least_costs_;
    std::vector<bool> may_merge_;
    std::vector<Link> links_;
    std::priority_queue<Offer> queue_;
};

}  // namespace

Cuts cut_chain(Chain chain, Index most, Touching& touching, Runner& runner) {
    const Index merges = chain.size() - 1;
    most = std::clamp<Index>(most, 0, merges);
    std::vector<double> least_costs = fragment_costs(chain, touching, runner.part(0.25));
    ChainMerger merger(std::move(chain), std::move(least_costs), touching);

    Cuts cuts{std::vector<Index>(most), std::vector<double>(most)};
    for (Index left = merges - 1; left >= 0; --left) {
        if (left % kReportEvery == 0) runner.report(merges - left, merges);
        const auto cut = merger.merge();
        if (left < most) std::tie(cuts.places[left], cuts.costs[left]) = cut;
    }
    return cuts;
}

}  // namespace ddsfc::detail::segments
