// How well one brush can select a feature: connected parts by union-find, then each part's best stretch.
#include <algorithm>
#include <limits>

#include "common/checks.hpp"
#include "common/runner.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc {
namespace detail {
namespace {

constexpr Index kReportEvery = Index{1} << 18;

/// The places of each of the largest parts, in rising order. `Item` holds any item's number.
template <class Item>
std::vector<std::vector<Index>> largest_parts(const Neighbours& neighbours, const std::uint8_t* inside,
                                              Index length, Index most, Index least, Runner& runner) {
    // An item's parent, or for a root minus its part's size. A root is its part's lowest item.
    constexpr Item kOutside = std::numeric_limits<Item>::min();
    std::vector<Item> parents(neighbours.items(), kOutside);
    const auto root_of = [&](Index item) {
        while (parents[item] >= 0) {
            if (parents[parents[item]] >= 0) parents[item] = parents[parents[item]];
            item = parents[item];
        }
        return item;
    };
    for (Index place = 0; place < length; ++place) {
        if (inside[place]) parents[neighbours.item_at(place)] = -1;
    }
    for (Index item = 0; item < neighbours.items(); ++item) {
        if (item % kReportEvery == 0) runner.report(item, neighbours.items());
        if (parents[item] == kOutside) continue;
        neighbours.any(item, [&](Index other) {
            if (other >= item || parents[other] == kOutside) return false;
            const Index a = root_of(item), b = root_of(other), low = std::min(a, b), high = std::max(a, b);
            if (low != high) {
                parents[low] += parents[high];
                parents[high] = static_cast<Item>(low);
            }
            return false;
        });
    }

    std::vector<Index> roots;
    for (Index item = 0; item < neighbours.items(); ++item) {
        if (parents[item] != kOutside && -Index{parents[item]} >= least) roots.push_back(item);
    }
    std::stable_sort(roots.begin(), roots.end(), [&](Index a, Index b) { return parents[a] < parents[b]; });
    roots.resize(std::min(roots.size(), static_cast<std::size_t>(most)));
    std::vector<std::vector<Index>> parts(roots.size());
    for (std::size_t i = 0; i < roots.size(); ++i) parts[i].reserve(-parents[roots[i]]);
    for (Index place = 0; place < length; ++place) {
        if (!inside[place]) continue;
        const auto root = std::find(roots.begin(), roots.end(), root_of(neighbours.item_at(place)));
        if (root != roots.end()) parts[root - roots.begin()].push_back(place);
    }
    return parts;
}

/// The greatest ratio, by Dinkelbach's method (1967): a stretch beats the ratio r exactly if it scores more
/// than r times the part's size, at 1 for each of the part's places in it and -r for each other place.
double best_overlap(const std::vector<Index>& places) {
    const auto size = static_cast<Index>(places.size());
    for (double best = 0;;) {
        double score = 0, top_score = 0, ratio = 0;
        for (Index first = 0, last = 0; last < size; ++last) {
            if (last > 0) score -= best * static_cast<double>(places[last] - places[last - 1] - 1);
            if (score < 0) score = 0, first = last;
            if (++score > top_score) {
                const Index hits = last - first + 1, others = places[last] - places[first] + 1 - hits;
                top_score = score;
                ratio = static_cast<double>(hits) / static_cast<double>(size + others);
            }
        }
        if (ratio <= best) return best;
        best = ratio;
    }
}

}  // namespace
}  // namespace detail

std::vector<double> best_overlaps(const CurveView& curve, const std::uint8_t* inside, Index most, Index least,
                                  const Execution& execution) {
    using namespace detail;
    if (!inside || most < 0 || least < 1) refuse("inside must be given, most be at least 0, and least 1");
    Runner runner(execution);
    const Neighbours neighbours(curve);
    const auto find_parts = neighbours.items() <= std::numeric_limits<std::int32_t>::max()
                                ? &largest_parts<std::int32_t>
                                : &largest_parts<Index>;
    std::vector<double> overlaps;
    for (const auto& part : find_parts(neighbours, inside, curve.length, most, least, runner)) {
        overlaps.push_back(best_overlap(part));
    }
    runner.finish();
    return overlaps;
}

}  // namespace ddsfc
