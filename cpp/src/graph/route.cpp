// Turning each pair to suit its neighbours' centroids cannot know where their ends will lie. The cheapest
// order of a tree's leaves can be found from the bottom up instead, by keeping the cheapest way through each
// subtree between every two ends (Bar-Joseph, Gifford and Jaakkola 2001). That takes cubic time, so only a
// few ways are kept here: the cheapest, and then always the one that those kept would replace worst.
#include "graph/route.hpp"

#include <array>
#include <unordered_map>

namespace ddsfc::detail {
namespace {

using tuning::kWays;

/// A task finds the ways through a subtree of up to this many joins.
constexpr std::size_t kTaskJoins = 64;

/// A way through a subtree. Way w of a child is taken backwards as choice 2 w + 1.
struct Way {
    RegionId first, last;
    float cost;
    std::array<std::uint8_t, 2> choices;
};

struct Subtree {
    std::array<std::size_t, 2> children;
    std::vector<Way> ways;
    bool is_leaf, is_fixed;
    std::size_t joins;
};

/// One thread's search for ways.
class WayFinder {
public:
    WayFinder(const Forest& forest, const RegionStep& cost, std::vector<Subtree>& subtrees)
        : forest_(forest), cost_(cost), subtrees_(subtrees) {}

    /// Finds the ways through a subtree, and through those within it that have none yet.
    void solve(std::size_t number) {
        Subtree& subtree = subtrees_[number];
        if (!subtree.ways.empty()) return;
        for (const std::size_t child : subtree.children) solve(child);
        for (int side = 0; side < 2; ++side) list_choices(subtrees_[subtree.children[side]], choices_[side]);
        subtree.ways = best_ways(subtree.is_fixed);
    }

private:
    struct Choice {
        RegionId first, last;
        float cost;
        std::uint8_t number;
    };

    float step(RegionId from, RegionId to) const { return cost_(forest_[from], forest_[to]); }

    static void list_choices(const Subtree& subtree, std::vector<Choice>& choices) {
        choices.clear();
        std::uint8_t number = 0;
        for (const Way& way : subtree.ways) {
            choices.push_back({way.first, way.last, way.cost, number++});
            if (!subtree.is_leaf && !subtree.is_fixed)
                choices.push_back({way.last, way.first, way.cost, number});
            ++number;
        }
    }

    std::vector<Way> best_ways(bool is_fixed) {
        const std::vector<Choice>&left = choices_[0], &right = choices_[1];
        costs_.clear();
        for (const Choice& a : left) {
            for (const Choice& b : right) costs_.push_back(a.cost + step(a.last, b.first) + b.cost);
        }
        regrets_.assign(costs_.size(), std::numeric_limits<float>::infinity());
        std::vector<Way> ways;
        auto best = static_cast<std::size_t>(std::min_element(costs_.begin(), costs_.end()) - costs_.begin());
        while (regrets_[best] > 0) {
            const Choice &a = left[best / right.size()], &b = right[best % right.size()];
            ways.push_back({a.first, b.last, costs_[best], {a.number, b.number}});
            if (ways.size() == kWays) break;
            lower_regrets(a.first, b.last, costs_[best]);
            if (!is_fixed) lower_regrets(b.last, a.first, costs_[best]);
            best = std::max_element(regrets_.begin(), regrets_.end()) - regrets_.begin();
        }
        return ways;
    }

    /// A way's regret is what it would cost more to take a kept way and step over from its ends.
    void lower_regrets(RegionId first, RegionId last, float cost) {
        const std::size_t count = choices_[1].size();
        std::array<float, 2 * kWays> from_last{};
        for (std::size_t b = 0; b < count; ++b) from_last[b] = step(last, choices_[1][b].last);
        for (std::size_t a = 0; a < choices_[0].size(); ++a) {
            const float detour = cost + step(first, choices_[0][a].first);
            float* regrets = &regrets_[a * count];
            const float* costs = &costs_[a * count];
            for (std::size_t b = 0; b < count; ++b)
                regrets[b] = std::min(regrets[b], detour + from_last[b] - costs[b]);
        }
    }

    const Forest& forest_;
    const RegionStep& cost_;
    std::vector<Subtree>& subtrees_;
    std::array<std::vector<Choice>, 2> choices_;
    std::vector<float> costs_, regrets_;  ///< By left and right choice.
};

class Router {
public:
    void add_join(const Forest::Join& join, bool is_fixed) {
        const std::array children{subtree_of(join.kept), subtree_of(join.absorbed)};
        latest_[join.kept] = subtrees_.size();
        const std::size_t joins = 1 + subtrees_[children[0]].joins + subtrees_[children[1]].joins;
        subtrees_.push_back({children, {}, false, is_fixed, joins});
    }

    void find_ways(const Forest& forest, const RegionStep& cost, Runner& runner) {
        std::vector<std::size_t> tasks;
        for (const Subtree& subtree : subtrees_) {
            for (const std::size_t child : subtree.children) {
                if (subtree.joins > kTaskJoins && subtrees_[child].joins <= kTaskJoins)
                    tasks.push_back(child);
            }
        }
        const auto solve = [&](Index i, WayFinder& finder) { finder.solve(tasks[i]); };
        for_each_with<WayFinder>(runner.part(0.8), static_cast<Index>(tasks.size()), solve, forest, cost,
                                 subtrees_);
        WayFinder finder(forest, cost, subtrees_);
        for (std::size_t i = 0; i < subtrees_.size(); ++i) {
            finder.solve(i);
            if (i % 256 == 0) runner.report(static_cast<Index>(i), static_cast<Index>(subtrees_.size()));
        }
    }

    /// Along the cheapest way through the last subtree.
    std::vector<RegionId> leaves() const {
        std::vector<RegionId> order;
        std::vector<std::pair<std::size_t, int>> open{{subtrees_.size() - 1, 0}};
        while (!open.empty()) {
            const auto [number, choice] = open.back();
            open.pop_back();
            const Subtree& subtree = subtrees_[number];
            const Way& way = subtree.ways[choice / 2];
            if (subtree.is_leaf) {
                order.push_back(way.first);
                continue;
            }
            const int backwards = choice % 2;
            for (const int side : {1 - backwards, backwards}) {
                open.emplace_back(subtree.children[side], way.choices[side] ^ backwards);
            }
        }
        return order;
    }

private:
    std::size_t subtree_of(RegionId region) {
        const auto [entry, is_new] = latest_.emplace(region, subtrees_.size());
        if (is_new) subtrees_.push_back({{}, {{region, region, 0, {}}}, true, false, 0});
        return entry->second;
    }

    std::vector<Subtree> subtrees_;                     ///< Each after its children.
    std::unordered_map<RegionId, std::size_t> latest_;  ///< Each region's subtree so far.
};

}  // namespace

std::vector<RegionId> route_large_regions(Forest& forest, const std::vector<std::size_t>& large,
                                          std::size_t first_fixed, const RegionStep& cost, Runner& runner) {
    for (auto join = large.rbegin(); join != large.rend(); ++join) forest.undo(*join);
    Router router;
    for (const std::size_t join : large) router.add_join(forest.joins()[join], join >= first_fixed);
    router.find_ways(forest, cost, runner);
    return router.leaves();
}

}  // namespace ddsfc::detail
