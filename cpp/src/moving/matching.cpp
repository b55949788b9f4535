#include "moving/matching.hpp"

#include <unordered_map>

#include "moving/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// An island stands for the levels above its floor, which is its parent's depth, up to its own depth.
int depth(const StepTree& tree, IslandId id) { return depth_of(tree.islands[id].height); }
int floor_of(const StepTree& tree, IslandId id) { return depth(tree, tree.islands[id].parent); }

/// An island of each step, the levels that both stand for, and the items of the sample that lie in both.
struct Overlap {
    IslandId earlier, later;
    int floor, top;
    Index items;
};

/// Counts the items that pairs of terraces share, and hands the counts down to the pairs' ancestors, from the
/// deepest level to the ground.
std::vector<Overlap> overlaps_of(const StepTree& earlier, const std::vector<IslandId>& earlier_terraces,
                                 const StepTree& later, const std::vector<IslandId>& later_terraces) {
    const int deepest = std::max(depth(earlier, earlier.count() - 1), depth(later, later.count() - 1));
    std::vector<std::unordered_map<Index, Index>> by_floor(deepest);
    const auto add = [&](IslandId a, IslandId b, Index items) {
        if (depth(earlier, a) == 0 || depth(later, b) == 0) return;
        if ((earlier.islands[a].height > 0) != (later.islands[b].height > 0)) return;
        by_floor[std::max(floor_of(earlier, a), floor_of(later, b))][Index{a} * later.count() + b] += items;
    };
    for (std::size_t first = 0, end = 0; first < earlier_terraces.size(); first = end) {
        const IslandId a = earlier_terraces[first], b = later_terraces[first];
        while (end < earlier_terraces.size() && earlier_terraces[end] == a && later_terraces[end] == b) ++end;
        add(a, b, static_cast<Index>(end - first));
    }

    std::vector<Overlap> overlaps;
    for (int floor = deepest; floor-- > 0;) {
        for (const auto& [pair, items] : by_floor[floor]) {
            const auto a = static_cast<IslandId>(pair / later.count()),
                       b = static_cast<IslandId>(pair % later.count());
            const int top = std::min(depth(earlier, a), depth(later, b));
            if (top > floor) overlaps.push_back({a, b, floor, top, items});
            add(floor_of(earlier, a) == floor ? earlier.islands[a].parent : a,
                floor_of(later, b) == floor ? later.islands[b].parent : b, items);
        }
    }
    // The order of a hash map differs between platforms.
    std::sort(overlaps.begin(), overlaps.end(), [](const Overlap& a, const Overlap& b) {
        return std::pair(a.earlier, a.later) < std::pair(b.earlier, b.later);
    });
    return overlaps;
}

/// The greatest overlap that each island of one step has at each of its levels.
class BestOverlaps {
public:
    explicit BestOverlaps(const StepTree& tree) {
        Index levels = 0;
        for (IslandId id = 0; id < tree.count(); ++id) {
            offsets_.push_back(levels - floor_of(tree, id) - 1);
            levels += depth(tree, id) - floor_of(tree, id);
        }
        items_.resize(levels);
    }

    Index& at(IslandId id, int level) { return items_[offsets_[id] + level]; }

private:
    std::vector<Index> offsets_, items_;
};

/// Matches the islands that overlap nothing. Two are a pair if they share a level, each is the other's
/// nearest, and they are no farther apart than a few times their radii.
void match_by_distance(const StepTree& earlier, const StepTree& later, std::vector<Match>& matches) {
    std::vector<std::uint8_t> earlier_matched(earlier.count()), later_matched(later.count());
    for (const Match& match : matches) earlier_matched[match.earlier] = later_matched[match.later] = 1;
    const auto unmatched = [](const StepTree& tree, const std::vector<std::uint8_t>& is_matched) {
        std::vector<IslandId> ids;
        for (IslandId id = 0; id < tree.count(); ++id) {
            if (is_matched[id] == 0 && !tree.islands[id].is_root()) ids.push_back(id);
        }
        return ids;
    };
    struct Nearest {
        IslandId island = -1;
        double distance = kFarthestMatch;
        int levels = 0;
    };
    std::vector<Nearest> successors(earlier.count()), predecessors(later.count());
    const std::vector<IslandId> appearing = unmatched(later, later_matched);
    for (const IslandId a : unmatched(earlier, earlier_matched)) {
        for (const IslandId b : appearing) {
            const int levels = std::min(depth(earlier, a), depth(later, b)) -
                               std::max(floor_of(earlier, a), floor_of(later, b));
            if (levels <= 0 || (earlier.islands[a].height > 0) != (later.islands[b].height > 0)) continue;
            const double unlikeness =
                std::max(earlier.sizes[a], later.sizes[b]) / std::min(earlier.sizes[a], later.sizes[b]);
            const double distance =
                std::sqrt(squared_distance(earlier.centroids[a], later.centroids[b]) * unlikeness) /
                std::max<double>(earlier.radii[a] + later.radii[b], 1e-30);
            if (distance < successors[a].distance) successors[a] = {b, distance, levels};
            if (distance < predecessors[b].distance) predecessors[b] = {a, distance, levels};
        }
    }
    for (IslandId a = 0; a < earlier.count(); ++a) {
        const Nearest& next = successors[a];
        if (next.island >= 0 && predecessors[next.island].island == a)
            matches.push_back({a, next.island, static_cast<double>(next.levels)});
    }
}

}  // namespace

std::vector<Match> match_islands(const StepTree& earlier, const std::vector<IslandId>& earlier_terraces,
                                 const StepTree& later, const std::vector<IslandId>& later_terraces) {
    const std::vector<Overlap> overlaps = overlaps_of(earlier, earlier_terraces, later, later_terraces);
    BestOverlaps forward(earlier), backward(later);
    for (const Overlap& overlap : overlaps) {
        for (int level = overlap.floor + 1; level <= overlap.top; ++level) {
            for (Index* best : {&forward.at(overlap.earlier, level), &backward.at(overlap.later, level)})
                *best = std::max(*best, overlap.items);
        }
    }
    std::vector<Match> matches;
    for (const Overlap& overlap : overlaps) {
        double weight = 0;
        for (int level = overlap.floor + 1; level <= overlap.top; ++level) {
            if (forward.at(overlap.earlier, level) == overlap.items) weight += 0.5;
            if (backward.at(overlap.later, level) == overlap.items) weight += 0.5;
        }
        if (weight > 0) matches.push_back({overlap.earlier, overlap.later, weight});
    }
    match_by_distance(earlier, later, matches);
    return matches;
}

}  // namespace ddsfc::detail
