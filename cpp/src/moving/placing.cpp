#include "moving/placing.hpp"

#include "moving/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// A cost of `weight` for each item by which an island's start differs from `place`.
struct Pull {
    double place, weight;
};

/// A convex cost, as a sum of pulls that are sorted by place.
class Pulls {
public:
    bool empty() const { return pulls_.empty(); }

    void add(const Pull& pull) {
        pulls_.insert(std::upper_bound(pulls_.begin(), pulls_.end(), pull, is_before), pull);
    }

    /// Adds other pulls, moved by `shift`.
    void add(const Pulls& other, double shift) {
        const auto count = static_cast<std::ptrdiff_t>(pulls_.size());
        for (const Pull& pull : other.pulls_) pulls_.push_back({pull.place + shift, pull.weight});
        std::inplace_merge(pulls_.begin(), pulls_.begin() + count, pulls_.end(), is_before);
    }

    /// The place of least cost, which is the weighted median. There must be some pull.
    double best() const { return pulls_[median().first].place; }

    /// Turns the cost of a child's place into that of its parent's, if the child may lie up to `slack` beyond
    /// the parent: the least cost then holds over a range of that length.
    void loosen(double slack) {
        const auto [index, weight_before] = median();
        const auto split = pulls_.begin() + static_cast<std::ptrdiff_t>(index);
        split->weight -= weight_before;
        pulls_.insert(split, {split->place, weight_before});
        for (std::size_t k = 0; k <= index; ++k) pulls_[k].place -= slack;
    }

private:
    static bool is_before(const Pull& a, const Pull& b) { return a.place < b.place; }

    /// The pull in which half of all weight is reached, and how much of its weight belongs to the first half.
    std::pair<std::size_t, double> median() const {
        double half = 0;
        for (const Pull& pull : pulls_) half += pull.weight / 2;
        std::size_t index = 0;
        for (; index + 1 < pulls_.size() && pulls_[index].weight < half; ++index)
            half -= pulls_[index].weight;
        return {index, half};
    }

    std::vector<Pull> pulls_;
};

class Placer {
public:
    Placer(const StepTree& step, double column)
        : step_(step),
          column_(column),
          pulls_(step.count()),
          wishes_(step.count(), kNaN),
          offsets_(step.count()),
          slacks_(step.count()),
          pooled_(step.count()) {}

    /// An island overlaps its partner most wherever the shorter lies within the longer, so there is one pull
    /// to align their starts and one to align their ends. A weaker one centres it.
    void pull(IslandId id, const StepTree& other, IslandId partner, double weight) {
        const double size = step_.sizes[id], other_size = other.sizes[partner], start = other.starts[partner];
        const double distance = step_.starts.empty() ? 0 : std::abs(step_.middle(id) - other.middle(partner));
        // The overlap of two stretches falls with their distance over their length. A match that is already
        // far away is not worth pushing others aside, and a large feature counts a little more than a small
        // one.
        const double strength = weight * std::sqrt(std::sqrt(std::min(size, other_size))) /
                                (std::max(size, other_size) + distance);
        pulls_[id].add({start, strength});
        pulls_[id].add({start + other_size - size, strength});
        pulls_[id].add({start + (other_size - size) / 2, kCentringWeight * strength});
    }

    std::vector<double> starts() {
        find_wishes();
        for (IslandId id = step_.count(); id-- > 0;) fit_children(id);
        std::vector<double> starts(step_.count());
        for (IslandId id = 0; id < step_.count(); ++id) {
            if (step_.islands[id].is_root()) continue;
            const IslandId parent = step_.islands[id].parent;
            starts[id] =
                offsets_[id] + std::clamp(pooled_[id], starts[parent], starts[parent] + slacks_[parent]);
        }
        return starts;
    }

private:
    /// Gives every island some pull, and a wish: about where its middle would best lie.
    void find_wishes() {
        std::vector<Pulls> on_middle(step_.count());
        for (IslandId id = step_.count() - 1; !step_.islands[id].is_root(); --id) {
            on_middle[id].add(pulls_[id], step_.sizes[id] / 2);
            if (on_middle[id].empty()) continue;
            wishes_[id] = on_middle[id].best();
            const IslandId parent = step_.islands[id].parent;
            if (!step_.islands[parent].is_root()) on_middle[parent].add(on_middle[id], 0);
        }
        for (IslandId id = 0; id < step_.count(); ++id) {
            if (step_.islands[id].is_root()) wishes_[id] = step_.sizes[id] / 2;
            seat_newcomers(id);
        }
    }

    void sort_by_wish(std::vector<IslandId>& ids) const {
        std::sort(ids.begin(), ids.end(), [&](IslandId a, IslandId b) {
            return std::pair(wishes_[a], a) < std::pair(wishes_[b], b);
        });
    }

    /// Finds wishes for the children that nothing pulls, from the largest on. Each takes the middle of a gap
    /// between its siblings. A gap is the better the wider it is, and the shorter the detour in space.
    void seat_newcomers(IslandId parent) {
        std::vector<IslandId> seated, newcomers;
        for (const IslandId id : step_.children[parent])
            (std::isnan(wishes_[id]) ? newcomers : seated).push_back(id);
        if (newcomers.empty()) return;
        const bool are_all_new = seated.empty();
        sort_by_wish(seated);
        std::stable_sort(newcomers.begin(), newcomers.end(),
                         [&](IslandId a, IslandId b) { return step_.sizes[a] > step_.sizes[b]; });
        for (const IslandId id : newcomers) {
            std::size_t best_gap = 0;
            double best_merit = -1;
            for (std::size_t gap = 0; gap <= seated.size(); ++gap) {
                const double low = gap == 0 ? edge(parent, -1) : edge(seated[gap - 1], 1),
                             high = gap == seated.size() ? edge(parent, 1) : edge(seated[gap], -1);
                const double room = are_all_new ? 1 : std::max(high - low, 0.0) + column_;
                const double merit = room / (detour(id, seated, gap) + step_.radii[id] + 1e-30);
                if (merit <= best_merit) continue;
                best_merit = merit;
                best_gap = gap;
                wishes_[id] = (low + high) / 2;
            }
            seated.insert(seated.begin() + static_cast<std::ptrdiff_t>(best_gap), id);
        }
        if (are_all_new) spread_evenly(parent, seated);
        for (const IslandId id : newcomers) pulls_[id].add({edge(id, -1), kNewcomerWeight / step_.sizes[id]});
    }

    /// The wished start of an island for a `side` of -1, and its wished end for 1.
    double edge(IslandId id, int side) const { return wishes_[id] + side * step_.sizes[id] / 2; }

    /// How much longer the way in space along a row of siblings gets if an island is put before number `gap`.
    double detour(IslandId id, const std::vector<IslandId>& row, std::size_t gap) const {
        const auto distance = [&](IslandId a, IslandId b) {
            return std::sqrt(squared_distance(step_.centroids[a], step_.centroids[b]));
        };
        if (row.empty()) return 0;
        if (gap == 0 || gap == row.size()) return distance(id, gap == 0 ? row.front() : row.back());
        return std::max(
            distance(row[gap - 1], id) + distance(id, row[gap]) - distance(row[gap - 1], row[gap]), 0.0F);
    }

    /// Sets the wishes of all children of an island, which share its terrace by the roots of their sizes.
    void spread_evenly(IslandId parent, const std::vector<IslandId>& row) {
        double roots = 0;
        for (const IslandId id : row) roots += std::sqrt(step_.sizes[id]);
        double place = edge(parent, -1);
        for (const IslandId id : row) {
            const double width = step_.sizes[id] + static_cast<double>(step_.islands[parent].own) *
                                                       std::sqrt(step_.sizes[id]) / roots;
            wishes_[id] = place + width / 2;
            place += width;
        }
    }

    /// Orders an island's children, and adds their pulls to its own.
    ///
    /// With the children packed tightly from the parent's start, each has an offset. What it is moved beyond
    /// that can be no less than for the child before it, and no more than the slack. Children whose wishes
    /// conflict are pooled, and move together.
    void fit_children(IslandId parent) {
        std::vector<IslandId> children = step_.children[parent];
        if (children.empty()) return;
        sort_by_wish(children);
        const auto own = static_cast<double>(step_.islands[parent].own),
                   valleys = static_cast<double>(children.size() - 1);
        const double valley = std::min(kValley * column_, kMostValleyShare * own / std::max(valleys, 1.0));
        slacks_[parent] = std::max(own - valley * valleys, 0.0);

        struct Pool {
            Pulls pulls;
            double best;
            std::size_t first;
        };
        std::vector<Pool> pools;
        double offset = 0;
        for (std::size_t k = 0; k < children.size(); ++k) {
            offsets_[children[k]] = offset;
            Pool pool{{}, 0, k};
            pool.pulls.add(std::exchange(pulls_[children[k]], {}), -offset);
            for (pool.best = pool.pulls.best(); !pools.empty() && pools.back().best > pool.best;
                 pools.pop_back()) {
                pool.pulls.add(pools.back().pulls, 0);
                pool.best = pool.pulls.best();
                pool.first = pools.back().first;
            }
            pools.push_back(std::move(pool));
            offset += step_.sizes[children[k]] + valley;
        }
        for (std::size_t end = children.size(); !pools.empty(); pools.pop_back()) {
            Pool& pool = pools.back();
            for (; end > pool.first; --end) pooled_[children[end - 1]] = pool.best;
            if (step_.islands[parent].is_root()) continue;
            pool.pulls.loosen(slacks_[parent]);
            pulls_[parent].add(pool.pulls, 0);
        }
    }

    const StepTree& step_;
    double column_;
    std::vector<Pulls> pulls_;  ///< On each island's start.
    std::vector<double> wishes_;
    std::vector<double> offsets_;  ///< From the parent's start, if an island lies as early as it can.
    std::vector<double> slacks_;   ///< How far the children of an island can be moved within it.
    std::vector<double> pooled_;   ///< The best start of an island less its offset, if its parent allows it.
};

}  // namespace

void place_islands(StepTree& step, const Neighbour& earlier, const Neighbour& later, double column) {
    Placer placer(step, column);
    if (earlier.tree != nullptr) {
        for (const Match& match : step.matches)
            placer.pull(match.later, *earlier.tree, match.earlier, earlier.weight * match.weight);
    }
    if (later.tree != nullptr) {
        for (const Match& match : later.tree->matches)
            placer.pull(match.earlier, *later.tree, match.later, later.weight * match.weight);
    }
    step.starts = placer.starts();
}

}  // namespace ddsfc::detail
