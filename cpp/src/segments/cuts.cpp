// The cheapest two neighbours that touch are merged until one segment is left. Read backwards, the merges are
// the cuts. No tree of the curve's making is needed.
//
// A long chain is first merged in *rounds*. Each divides it at dear cuts, and merges the parts in parallel up
// to one limit of cost. Wherever those cuts stay above the limit, that gives what merging it whole would.
#include <algorithm>
#include <utility>

#include "segments/chain_merger.hpp"

namespace ddsfc::detail::segments {
namespace {

/// A fragment under this share of the curve is narrower than a column of its chart. If it had to stay apart,
/// the lakes of a map would use up every segment.
constexpr Index kFragmentsACurve = 1000;
constexpr Index kReportEvery = 4096;

constexpr Index kSampledPlaces = 1024;

/// The segments in a part, and the most that a part's end moves to reach a dear cut.
constexpr Index kPart = 2048, kLeeway = kPart / 8;
/// A round's limit is the cost that one in so many neighbours exceeds.
constexpr Index kDearOneIn = 16;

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

/// The least costs for a ChainMerger: each end of a small fragment has its cost against the median, so two
/// distant objects that stand out stay apart as long as they would with background between. A *fragment* is a
/// stretch that no merging makes touch another, and `ends` are the bounds of all.
std::vector<double> fragment_costs(const Chain& chain, const std::vector<Index>& ends) {
    std::vector<double> costs(chain.bounds.size(), kMustTouch);
    const std::vector<double> background = median_values(chain);
    for (Index i = 1, first = 0, last = 0; first < chain.size(); ++i, first = last) {
        while (chain.bounds[last] < ends[i]) ++last;
        if ((ends[i] - ends[i - 1]) * kFragmentsACurve >= ends.back()) continue;
        const double cost = cost_against(background, chain, first, last);
        for (const Index end : {first, last}) costs[end] = std::max(costs[end], cost);
    }
    return costs;
}

double cost_at(const Chain& chain, Index later) {
    const Index* bounds = &chain.bounds[later];
    return ward_cost(chain.mean(later - 1), bounds[0] - bounds[-1], chain.mean(later), bounds[1] - bounds[0],
                     chain.channels);
}

double round_limit(const Chain& chain) {
    std::vector<double> costs;
    for (Index i = 1; i < chain.size(); i += (chain.size() / kSampledPlaces) | 1)
        costs.push_back(cost_at(chain, i));
    const auto limit = costs.end() - 1 - static_cast<Index>(costs.size()) / kDearOneIn;
    std::nth_element(costs.begin(), limit, costs.end());
    return *limit;
}

Index first_of_part(const Chain& chain, Index part) {
    if (part == 0 || part == chain.size() / kPart) return part == 0 ? 0 : chain.size();
    std::pair<double, Index> dearest{};
    for (Index i = part * kPart; i < part * kPart + kLeeway; ++i)
        dearest = std::max(dearest, {cost_at(chain, i), i});
    return dearest.second;
}

/// Merges a chain, and keeps the last merges.
class Cutter {
public:
    /// `least_costs` are as for ChainMerger.
    Cutter(const Chain& chain, std::vector<double> least_costs, Index most, Touching& touching)
        : chain_(&chain), least_costs_(std::move(least_costs)), most_(most), touching_(touching) {}

    /// Merges all that touches, and with `also_apart` the rest too. Returns the bounds that are left.
    std::vector<Index> merge(bool also_apart, Runner& runner) {
        const auto given = static_cast<double>(chain_->size());
        // A round that gains under a tenth, as on scattered cells, is the last.
        for (bool gains = true; gains && chain_->size() >= 2 * kPart;) {
            const Index before = chain_->size();
            merge_round(runner.part(0.6 * static_cast<double>(before) / given));
            gains = chain_->size() < before - before / 10;
        }
        ChainMerger merger(*chain_, least_costs_, 0, chain_->size(), touching_);
        while (merger.size() > 1) {
            if (merger.size() % kReportEvery == 0)
                runner.report(chain_->size() - merger.size(), chain_->size());
            const std::optional<Merge> merge = also_apart ? merger.merge_any() : merger.merge_touching();
            if (!merge) break;
            if (merger.size() <= most_) merges_.push_back(*merge);
        }
        Chain left{chain_->channels};
        std::vector<double> unused;
        merger.append_to(left, unused);
        return left.bounds;
    }

    /// Once one segment is left.
    Cuts cuts() const {
        Cuts cuts;
        for (auto merge = merges_.rbegin(); merge != merges_.rbegin() + most_; ++merge) {
            cuts.places.push_back(merge->cut);
            cuts.costs.push_back(merge->cost);
        }
        return cuts;
    }

private:
    /// A merge's turn among those of other parts is the greatest cost in its own part so far.
    struct TimedMerge {
        double turn;
        Merge merge;
    };

    struct Part {
        Chain left;
        std::vector<double> least_costs;
        std::vector<TimedMerge> merges;
    };

    Part merge_part(Index number, double limit, Touching& touching) const {
        const Chain& chain = *chain_;
        touching.forget();
        ChainMerger merger(chain, least_costs_, first_of_part(chain, number),
                           first_of_part(chain, number + 1), touching);
        Part part{{chain.channels, {}}, {}, {}};
        std::vector<TimedMerge> merges;
        for (double turn = 0; const std::optional<Merge> merge = merger.merge_touching(limit);)
            merges.push_back({turn = std::max(turn, merge->cost), *merge});
        part.merges.assign(merges.end() - std::min(most_, static_cast<Index>(merges.size())), merges.end());
        merger.append_to(part.left, part.least_costs);
        return part;
    }

    void merge_round(Runner& runner) {
        const double limit = round_limit(*chain_);
        std::vector<Part> parts(chain_->size() / kPart);
        const auto merge = [&](Index i, Touching& touching) { parts[i] = merge_part(i, limit, touching); };
        for_each_with<Touching>(runner, static_cast<Index>(parts.size()), merge, touching_);

        merged_ = {chain_->channels};
        chain_ = &merged_;
        least_costs_.clear();
        for (const Part& part : parts) {
            merged_.append(part.left);
            least_costs_.insert(least_costs_.end(), part.least_costs.begin(), part.least_costs.end());
        }
        if (merged_.size() > most_) return;
        std::vector<TimedMerge> merges;
        for (const Part& part : parts) merges.insert(merges.end(), part.merges.begin(), part.merges.end());
        std::stable_sort(merges.begin(), merges.end(),
                         [](const TimedMerge& a, const TimedMerge& b) { return a.turn < b.turn; });
        for (const TimedMerge& timed : merges) merges_.push_back(timed.merge);
    }

    const Chain* chain_;  ///< The given one, and after a round `merged_`.
    Chain merged_;
    std::vector<double> least_costs_;
    Index most_;
    Touching& touching_;
    std::vector<Merge> merges_;
};

}  // namespace

Cuts cut_chain(const Chain& chain, Index most, Touching& touching, Runner& runner) {
    most = std::clamp<Index>(most, 0, chain.size() - 1);
    // Most curves have no fragments. Where merging gets stuck it has found them, and begins again.
    Cutter hopeful(chain, {}, most, touching);
    const std::vector<Index> ends = hopeful.merge(false, runner.part(0.7));
    if (ends.size() == 2) return hopeful.cuts();
    Cutter cutter(chain, fragment_costs(chain, ends), most, touching);
    cutter.merge(true, runner.rest());
    return cutter.cuts();
}

}  // namespace ddsfc::detail::segments
