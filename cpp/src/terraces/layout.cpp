#include "terraces/layout.hpp"

#include <numeric>

#include "terraces/gaps.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// A child, and how many items of its parent's terrace come before it.
struct Slot {
    IslandId child;
    double after;
};

/// The rising sequence that is nearest to some numbers, by pooling adjacent violators.
void make_rising(std::vector<double>& numbers) {
    struct Pool {
        double mean;
        std::size_t count;
    };
    std::vector<Pool> pools;
    for (const double number : numbers) {
        Pool pool{number, 1};
        for (; !pools.empty() && pools.back().mean > pool.mean; pools.pop_back()) {
            pool.count += pools.back().count;
            pool.mean += (pools.back().mean - pool.mean) * static_cast<double>(pools.back().count) /
                         static_cast<double>(pool.count);
        }
        pools.push_back(pool);
    }
    numbers.clear();
    for (const Pool& pool : pools) numbers.insert(numbers.end(), pool.count, pool.mean);
}

/// Each terrace is a cycle, which the curve enters where it is nearest, and leaves for each child in turn.
class TreeLayout {
public:
    TreeLayout(const TerraceTree& tree, const std::vector<Point3>& centres, double column)
        : islands_(tree.islands),
          pieces_(tree.pieces.pieces),
          centres_(centres),
          column_(column),
          sizes_(sizes_of(islands_)),
          children_(islands_.size()),
          paths_(islands_.size()),
          starts_(islands_.size()),
          doors_(islands_.size()),
          places_(pieces_.size(), -1) {
        for (Index piece = 0; piece < static_cast<Index>(pieces_.size()); ++piece)
            paths_[pieces_[piece].island].push_back(piece);
        for (IslandId id = 0; id < count(); ++id) {
            if (!islands_[id].is_root()) children_[islands_[id].parent].push_back(id);
        }
    }

    std::vector<Index> places(const std::vector<double>& wished_starts, Runner& runner) {
        runner.for_each(count(), [&](Index id, int) { shorten_path(static_cast<IslandId>(id)); });
        start_roots();
        const bool is_free = wished_starts.empty();
        if (!is_free) lead_paths_past_children(wished_starts);
        for (IslandId id = 0; id < count(); ++id) {
            if (islands_[id].height == kLeftOut) continue;
            if (is_free && !islands_[id].is_root()) begin_at_door(id);
            std::vector<Slot> slots =
                is_free ? wished_slots(id) : slots_at(id, static_cast<double>(starts_[id]), wished_starts);
            if (is_free) space_out(id, slots);
            deal(id, slots);
        }
        return std::move(places_);
    }

private:
    IslandId count() const { return static_cast<IslandId>(islands_.size()); }
    const Point3& centre(Index piece) const { return centres_[pieces_[piece].span]; }

    void shorten_path(IslandId id) {
        std::vector<Index>& path = paths_[id];
        if (islands_[id].height == kLeftOut) return;
        std::vector<Point3> points;
        points.reserve(path.size());
        for (const Index piece : path) points.push_back(centre(piece));
        const double breaks =
            std::min(kBreaksAColumn * (1 + static_cast<double>(islands_[id].own) / column_), kMostBreaks);
        std::vector<Index> cycle = short_cycle(points, static_cast<Index>(breaks));
        for (Index& number : cycle) number = path[number];
        path = std::move(cycle);
    }

    /// Roots follow each other by label, and a label's items without a value come last.
    void start_roots() {
        std::vector<std::pair<Index, IslandId>> roots;
        for (IslandId id = 0; id < count() && islands_[id].is_root(); ++id) {
            if (islands_[id].height != kLeftOut)
                roots.emplace_back(root_key(islands_[id].label, islands_[id].height), id);
        }
        std::sort(roots.begin(), roots.end());
        Index next = 0;
        for (const auto& [key, root] : roots) starts_[root] = std::exchange(next, next + sizes_[root]);
    }

    /// About the place in a path that is nearest to a point.
    std::ptrdiff_t nearest(const std::vector<Index>& path, const Point3& point) const {
        const auto distance = [&](std::size_t k) { return squared_distance(centre(path[k]), point); };
        std::size_t best = 0;
        for (std::size_t k = 0; k < path.size(); k += 1 + path.size() / kNearestTries) {
            if (distance(k) < distance(best)) best = k;
        }
        return static_cast<std::ptrdiff_t>(best);
    }

    void begin_at_door(IslandId id) {
        std::vector<Index>& path = paths_[id];
        std::rotate(path.begin(), path.begin() + nearest(path, doors_[id]), path.end());
    }

    /// The children in order, each where it would best lie: where the terrace's path passes it. An only child
    /// lies in the middle, so that a hump is symmetric.
    std::vector<Slot> wished_slots(IslandId id) const {
        if (children_[id].size() == 1) return {{children_[id][0], static_cast<double>(islands_[id].own) / 2}};
        const std::vector<Index>& path = paths_[id];
        std::vector<double> before(path.size() + 1);
        for (std::size_t k = 0; k < path.size(); ++k) before[k + 1] = before[k] + pieces_[path[k]].count;
        std::vector<Slot> slots;
        for (const IslandId child : children_[id]) {
            const std::vector<Index>& own = paths_[child];
            slots.push_back({child, before[nearest(path, centre(own[own.size() / 2]))]});
        }
        std::stable_sort(slots.begin(), slots.end(),
                         [](const Slot& a, const Slot& b) { return a.after < b.after; });
        return slots;
    }

    /// The slots that make the children begin at `starts` on the curve, if their parent begins at `start`.
    std::vector<Slot> slots_at(IslandId id, double start, const std::vector<double>& starts) const {
        std::vector<Slot> slots;
        for (const IslandId child : children_[id]) slots.push_back({child, starts[child]});
        std::stable_sort(slots.begin(), slots.end(),
                         [](const Slot& a, const Slot& b) { return a.after < b.after; });
        for (Slot& slot : slots)
            slot.after -= std::exchange(start, start + static_cast<double>(sizes_[slot.child]));
        return slots;
    }

    /// Where the children's places are given, each terrace's path is reordered to pass them there.
    void lead_paths_past_children(const std::vector<double>& starts) {
        // Where the curve is in space when it enters and leaves each island.
        std::vector<Stop> stops(count());
        for (IslandId id = count(); id-- > 0;) {
            std::vector<Index>& path = paths_[id];
            if (!path.empty()) stops[id] = {centre(path.front()), centre(path.back()), 0};
            if (children_[id].empty()) continue;
            std::vector<Stop> inner;
            for (const Slot& slot : slots_at(id, starts[id], starts))
                inner.push_back({stops[slot.child].entry, stops[slot.child].exit, slot.after});
            std::vector<PathPiece> pieces;
            pieces.reserve(path.size());
            for (const Index piece : path) pieces.push_back({centre(piece), pieces_[piece].count, piece});
            path = fill_gaps(pieces, inner);
            const bool begins_with_child = path.empty() || inner.front().after < 1,
                       ends_with_child =
                           path.empty() || inner.back().after + 1 > static_cast<double>(islands_[id].own);
            stops[id].entry = begins_with_child ? inner.front().entry : centre(path.front());
            stops[id].exit = ends_with_child ? inner.back().exit : centre(path.back());
        }
    }

    /// Moves the children as little as it takes to leave valleys between them. Those of large ones are wider.
    void space_out(IslandId id, std::vector<Slot>& slots) const {
        if (slots.size() < 2) return;
        const auto weight = [&](const Slot& slot) {
            return std::sqrt(static_cast<double>(sizes_[slot.child]));
        };
        double weights = 0;
        for (const Slot& slot : slots) weights += weight(slot);
        const auto own = static_cast<double>(islands_[id].own),
                   valleys = static_cast<double>(slots.size() - 1);
        const double valley = std::min(kValley * column_, own / valleys),
                     rest = std::max(own - valley * valleys, 0.0);
        // Each child has an earliest place, and may be moved on from there by no less than the one before.
        std::vector<double> moves;
        double earliest = 0;
        for (Slot& slot : slots) {
            const double flank = kEvenShare * rest * weight(slot) / (2 * weights);
            moves.push_back(slot.after - (earliest + flank));
            slot.after = earliest + flank;
            earliest += 2 * flank + valley;
        }
        make_rising(moves);
        for (std::size_t k = 0; k < slots.size(); ++k)
            slots[k].after += std::clamp(moves[k], 0.0, (1 - kEvenShare) * rest);
    }

    /// Places the terrace's pieces, and finds where its children begin.
    void deal(IslandId id, const std::vector<Slot>& slots) {
        const std::vector<Index>& path = paths_[id];
        Index place = starts_[id], dealt = 0;
        Point3 door = path.empty() ? doors_[id] : centre(path.front());
        auto piece = path.begin();
        const auto deal_until = [&](double items) {
            for (; piece != path.end() && static_cast<double>(dealt) + pieces_[*piece].count / 2.0 < items;
                 ++piece) {
                places_[*piece] = std::exchange(place, place + pieces_[*piece].count);
                dealt += pieces_[*piece].count;
                door = centre(*piece);
            }
        };
        for (const Slot& slot : slots) {
            deal_until(slot.after);
            starts_[slot.child] = std::exchange(place, place + sizes_[slot.child]);
            doors_[slot.child] = door;
        }
        deal_until(kInfinity);
    }

    const Islands& islands_;
    const std::vector<IslandPiece>& pieces_;
    const std::vector<Point3>& centres_;
    double column_;
    std::vector<Index> sizes_;
    std::vector<std::vector<IslandId>> children_;
    std::vector<std::vector<Index>> paths_;  ///< The pieces of each terrace, in visiting order.
    std::vector<Index> starts_;              ///< Where each island begins on the curve.
    std::vector<Point3> doors_;              ///< Where the curve is in space when it enters each island.
    std::vector<Index> places_;
};

}  // namespace

std::vector<Index> lay_out(const TerraceTree& tree, const std::vector<Point3>& centres, double column,
                           Runner& runner, const std::vector<double>& wished_starts) {
    return TreeLayout(tree, centres, column).places(wished_starts, runner);
}

}  // namespace ddsfc::detail
