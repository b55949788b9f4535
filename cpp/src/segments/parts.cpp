// The connected parts above some levels. The items come in by falling height, so one forest serves every
// level.
#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>

#include "common/checks.hpp"
#include "common/runner.hpp"
#include "segments/forest.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

constexpr Index kReportEvery = Index{1} << 18;
constexpr Index kSkipped = 64;  ///< So many items are passed over at once, if all are too low.
constexpr Index kBits = 32;

/// `all_roots` goes from each level to the next.
template <class Item>
void mark_level(Forest<Item>& forest, std::vector<Index>& all_roots, const std::vector<std::uint8_t>& heights,
                int level, Index most, Index least, std::uint32_t* marks, Runner& runner) {
    const auto items = static_cast<Index>(heights.size());
    // An item that is no root when it comes in never becomes one.
    for (Index begin = 0; begin < items; begin += kReportEvery) {
        runner.report(begin, items);
        const std::uint8_t* end = heights.data() + std::min(items, begin + kReportEvery);
        for (const std::uint8_t* at = heights.data() + begin; at < end; ++at) {
            if (*at != level) at = static_cast<const std::uint8_t*>(std::memchr(at, level, end - at));
            if (at == nullptr) break;
            const Index item = at - heights.data();
            forest.add(item);
            if (forest.size(item) > 0) all_roots.push_back(item);
        }
    }
    all_roots.erase(std::remove_if(all_roots.begin(), all_roots.end(),
                                   [&](Index item) { return forest.size(item) == 0; }),
                    all_roots.end());
    std::vector<Index> roots;
    std::copy_if(all_roots.begin(), all_roots.end(), std::back_inserter(roots),
                 [&](Index item) { return forest.size(item) >= least; });
    std::sort(roots.begin(), roots.end(), [&](Index a, Index b) {
        return std::pair(-forest.size(a), a) < std::pair(-forest.size(b), b);
    });
    roots.resize(std::min(roots.size(), static_cast<std::size_t>(most)));
    if (roots.empty()) return;

    // Parents come before their children, so one pass hands each root's bit down.
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < roots.size(); ++i) {
        const std::uint32_t bit = std::uint32_t{1} << ((level - 1) * most + static_cast<Index>(i));
        marks[roots[i]] |= bit;
        bits |= bit;
    }
    for (Index begin = 0; begin < items; begin += kSkipped) {
        if (begin % kReportEvery == 0) runner.report(1.0);
        const Index end = std::min(items, begin + kSkipped);
        std::uint8_t highest = 0;
        for (Index item = begin; item < end; ++item) highest = std::max(highest, heights[item]);
        if (highest < level) continue;
        for (Index item = begin; item < end; ++item) marks[item] |= marks[forest.parent(item)] & bits;
    }
}

}  // namespace
}  // namespace detail::segments

using namespace detail::segments;

std::vector<Index> connected_parts(const CurveView& curve, const std::uint8_t* inside,
                                   const Execution& execution) {
    if (!inside) detail::refuse("inside is missing");
    detail::Runner runner(execution);
    const Neighbours neighbours(curve);
    std::vector<Index> parts(neighbours.items());
    with_forest(neighbours, [&](auto forest) {
        for (Index place = 0; place < curve.length; ++place) {
            if (place % kReportEvery == 0) runner.report(place, curve.length);
            if (inside[place]) forest.add(neighbours.item_at(place));
        }
        for (Index item = 0; item < neighbours.items(); ++item)
            parts[item] = forest.holds(item) ? forest.root(item) : -1;
    });
    runner.finish();
    return parts;
}

void mark_features(const CurveView& curve, const std::uint8_t* heights, Index most, Index least,
                   std::uint32_t* marks, const Execution& execution) {
    if (!heights || !marks || most < 1 || least < 1)
        detail::refuse("heights and marks must be given, and most and least be at least 1");
    detail::Runner runner(execution);
    const Neighbours neighbours(curve);
    const int levels = *std::max_element(heights, heights + curve.length);
    if (levels > kBits / most) detail::refuse("there are too many features for 32 bits");
    std::vector<std::uint8_t> by_item(neighbours.items());  // In this order, neighbours are close in memory.
    runner.part(0).for_ranges(curve.length, kReportEvery, [&](Index begin, Index end) {
        for (Index place = begin; place < end; ++place) by_item[neighbours.item_at(place)] = heights[place];
    });
    with_forest(neighbours, [&](auto forest) {
        std::vector<Index> roots;
        for (int level = levels; level > 0; --level)
            mark_level(forest, roots, by_item, level, most, least, marks, runner.part(1.0 / levels));
    });
    runner.finish();
}

}  // namespace ddsfc
