// Items join a union-find forest by falling height, so one forest gives the features of every level. A
// feature lies within one at each lower level, so an item needs to know only the highest that holds it.
#include "segments/humps.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "common/checks.hpp"
#include "segments/forest.hpp"

namespace ddsfc::detail::segments {
namespace {

constexpr int kHeightBits = 4;
constexpr std::uint32_t kHeightMask = (1U << kHeightBits) - 1;
constexpr Index kTaskSize = Index{1} << 18;

}  // namespace

NestedFeatures::NestedFeatures(const CurveView& curve, const std::uint8_t* heights, Index least,
                               Runner& runner) {
    const Neighbours neighbours(curve);
    const int levels = *std::max_element(heights, heights + curve.length);
    if (levels > kMostLevels) refuse("there are too many levels");
    if (least < 1 || curve.length / least * levels >= Index{1} << (32 - kHeightBits))
        refuse("there may be too many features");
    codes_.resize(neighbours.items());
    runner.part(0).for_ranges(curve.length, kTaskSize, [&](Index begin, Index end) {
        for (Index place = begin; place < end; ++place) codes_[neighbours.item_at(place)] = heights[place];
    });
    with_forest(neighbours, [&](auto forest) {
        std::map<Index, Code> above;  // The features of the level above, by their roots at that time.
        for (int level = levels; level > 0; --level) {
            runner.report(levels - level, levels);
            const auto height = static_cast<Code>(level);
            for (Index item = 0; item < neighbours.items(); ++item) {
                if (codes_[item] == height) forest.add(item);
            }
            std::map<Index, Code> numbers;
            const auto number_of = [&](Index root) {
                const auto [found, is_new] = numbers.try_emplace(root, static_cast<Code>(features_.size()));
                if (is_new) features_.push_back({level, forest.size(root), 0});
                return found->second;
            };
            for (const auto& [root, number] : above) {
                const Code parent = number_of(forest.root(root));
                features_[number].parent = parent;
            }
            Index last_root = -1;
            Code last_number = 0;
            for (Index item = 0; item < neighbours.items(); ++item) {
                if (codes_[item] < height || codes_[item] > kHeightMask) continue;
                if (const Index root = forest.root(item); root != last_root) {
                    last_root = root;
                    last_number = forest.size(root) >= least ? number_of(root) : 0;
                }
                codes_[item] |= last_number << kHeightBits;
            }
            above = std::move(numbers);
        }
    });
}

std::vector<NestedFeatures::Census> NestedFeatures::take_censuses(const CurveView& curve, Index columns,
                                                                  Index width, Runner& runner) const {
    const Neighbours neighbours(curve);
    if (neighbours.items() != static_cast<Index>(codes_.size())) refuse("the features are of other items");
    std::vector<Census> censuses(columns);
    runner.for_ranges(columns, std::max<Index>(kTaskSize / width, 1), [&](Index first, Index end) {
        std::vector<Index> counts(features_.size() << kHeightBits);
        for (Index column = first; column < end; ++column) {
            Census& census = censuses[column];
            for (Index place = column * width; place < (column + 1) * width; ++place) {
                const Code code = codes_[neighbours.item_at(place)];
                if (code != 0 && counts[code]++ == 0) census.emplace_back(code, 0);
            }
            for (auto& [code, count] : census) count = std::exchange(counts[code], 0);
        }
    });
    return censuses;
}

std::pair<double, bool> NestedFeatures::match(const Census* first, const Census* end, Index size,
                                              int level) const {
    std::unordered_map<Code, Index> shared;
    Index high = 0, in_features = 0;
    for (const Census* column = first; column < end; ++column) {
        for (const auto& [code, count] : *column) {
            if (static_cast<int>(code & kHeightMask) < level) continue;
            high += count;
            Code number = code >> kHeightBits;
            while (features_[number].level > level) number = features_[number].parent;
            if (features_[number].level < level) continue;
            shared[number] += count;
            in_features += count;
        }
    }
    double best = 0;
    for (const auto& [number, count] : shared)
        best = std::max(
            best, static_cast<double>(count) / static_cast<double>(size + features_[number].size - count));
    return {best, 2 * in_features > high};
}

std::vector<double> NestedFeatures::qualities(const CurveView& curve,
                                              const std::vector<std::uint8_t>& column_heights, Index width,
                                              Runner& runner) const {
    const auto columns = static_cast<Index>(column_heights.size());
    if (width < 1 || columns > curve.length / width) refuse("the columns do not fit on the curve");
    if (features_.size() == 1) return {};
    const std::vector<Census> censuses = take_censuses(curve, columns, width, runner);
    std::vector<double> found;
    for (int level = 1; level <= features_[1].level; ++level) {
        double overlaps = 0;
        // The denominator counts each match twice, as a feature and as a hump, and is halved at the end.
        auto counted = std::count_if(features_.begin(), features_.end(),
                                     [&](const Feature& feature) { return feature.level == level; });
        for (Index first = 0, end = 0; first < columns; first = end + 1) {
            for (end = first; end < columns && column_heights[end] >= level;) ++end;
            if (end == first) continue;
            const auto [overlap, is_mostly_features] =
                match(&censuses[first], censuses.data() + end, (end - first) * width, level);
            if (overlap > 0.5) overlaps += overlap;
            if (overlap > 0.5 || is_mostly_features) ++counted;
        }
        found.push_back(2 * overlaps / static_cast<double>(counted));
    }
    return found;
}

}  // namespace ddsfc::detail::segments
