// Connected parts by union-find. The items come in by falling height, so one forest serves every level.
#include <algorithm>
#include <limits>
#include <utility>

#include "common/checks.hpp"
#include "common/runner.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

constexpr Index kReportEvery = Index{1} << 18;
constexpr Index kBits = 32;

/// `Item` holds any item's number.
template <class Item>
class Forest {
public:
    explicit Forest(const Neighbours& neighbours)
        : neighbours_(neighbours), parents_(neighbours.items(), kOutside) {}

    bool holds(Index item) const { return parents_[item] != kOutside; }

    /// The size of a root's part, and 0 for any other item.
    Index size(Index item) const { return holds(item) && parents_[item] < 0 ? -Index{parents_[item]} : 0; }

    /// The lowest item of its part.
    Index root(Index item) {
        while (parents_[item] >= 0) {
            if (parents_[parents_[item]] >= 0) parents_[item] = parents_[parents_[item]];
            item = parents_[item];
        }
        return item;
    }

    void add(Index item) {
        if (holds(item)) return;
        parents_[item] = -1;
        Index own = item;
        neighbours_.any(item, [&](Index other) {
            if (!holds(other) || parents_[other] == own) return false;
            other = root(other);
            if (other == own) return false;
            const Index high = std::max(own, other);
            own = std::min(own, other);
            parents_[own] += parents_[high];
            parents_[high] = static_cast<Item>(own);
            return false;
        });
    }

private:
    static constexpr Item kOutside = std::numeric_limits<Item>::min();

    const Neighbours& neighbours_;
    std::vector<Item> parents_;  ///< For a root, minus its part's size.
};

template <class Action>
void with_forest(const Neighbours& neighbours, const Action& action) {
    if (neighbours.items() <= std::numeric_limits<std::int32_t>::max())
        return action(Forest<std::int32_t>(neighbours));
    action(Forest<Index>(neighbours));
}

template <class Item>
void mark_level(Forest<Item>& forest, const std::vector<std::uint8_t>& heights, int level, Index most,
                Index least, std::uint32_t* marks, Runner& runner) {
    const auto items = static_cast<Index>(heights.size());
    const auto each_at_least = [&](int height, const auto& action) {
        for (Index item = 0; item < items; ++item) {
            if (heights[item] >= height) action(item);
        }
    };
    for (Index begin = 0; begin < items; begin += kReportEvery) {
        runner.report(begin, items);
        for (Index item = begin; item < std::min(items, begin + kReportEvery); ++item) {
            if (heights[item] == level) forest.add(item);
        }
    }
    std::vector<Index> roots;
    each_at_least(level, [&](Index item) {
        if (forest.size(item) >= least) roots.push_back(item);
    });
    std::sort(roots.begin(), roots.end(), [&](Index a, Index b) {
        return std::pair(-forest.size(a), a) < std::pair(-forest.size(b), b);
    });
    roots.resize(std::min(roots.size(), static_cast<std::size_t>(most)));
    each_at_least(level, [&](Index item) {
        const auto root = std::find(roots.begin(), roots.end(), forest.root(item));
        if (root != roots.end())
            marks[item] |= std::uint32_t{1} << ((level - 1) * most + (root - roots.begin()));
    });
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
    for (Index place = 0; place < curve.length; ++place) by_item[neighbours.item_at(place)] = heights[place];
    with_forest(neighbours, [&](auto forest) {
        for (int level = levels; level > 0; --level)
            mark_level(forest, by_item, level, most, least, marks, runner.part(1.0 / levels));
    });
    runner.finish();
}

}  // namespace ddsfc
