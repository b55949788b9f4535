#include "terraces/selection.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// An island's own items within one window, which is a stretch of the base order a few columns long.
struct WindowCount {
    std::int32_t window;
    float count;
};

/// A terrace that is being tried, to which islands are added. It is known by its items in each window.
class TrialTerrace {
public:
    TrialTerrace(Index windows, double window_length) : windows_(windows), length_(window_length) {}

    void add(const std::vector<WindowCount>& counts, double depth) {
        for (const auto& [number, count] : counts) {
            WindowSums& window = windows_[number];
            if (window.count == 0) used_.push_back(number);
            const WindowSums before = window;
            window = {before.count + count, before.depths + count * depth, std::sqrt(before.count + count)};
            items_ += count;
            depths_ += count * depth;
            roots_ += window.root - before.root;
            counts_squared_ += window.count * window.count - before.count * before.count;
            products_ += window.count * window.depths - before.count * before.depths;
            depths_squared_ += window.depths * window.depths - before.depths * before.depths;
        }
    }

    void clear() {
        for (const std::int32_t number : used_) windows_[number] = {};
        used_.clear();
        items_ = depths_ = roots_ = counts_squared_ = products_ = depths_squared_ = 0;
    }

    double items() const { return items_; }
    double mean_depth() const { return depths_ / items_; }

    /// The sum over the items of how much wider than a compact one their columns are. A sheet that fills a
    /// share of a window makes columns whose radius grows with the inverse root of that share.
    double scatter() const { return roots_ * std::sqrt(length_); }

    /// The standard deviation of the columns' means, in levels. Each column mixes the windows that it passes,
    /// and values vary evenly within a level.
    double roughness() const {
        const double mean = mean_depth();
        const double squares =
            depths_squared_ - 2 * mean * products_ + (mean * mean + 1.0 / 12) * counts_squared_;
        return std::sqrt(std::max(squares, 0.0) / (length_ * items_));
    }

private:
    struct WindowSums {
        double count = 0, depths = 0, root = 0;
    };

    std::vector<WindowSums> windows_;
    std::vector<std::int32_t> used_;
    double length_;
    /// Sums over the windows.
    double items_ = 0, depths_ = 0, roots_ = 0, counts_squared_ = 0, products_ = 0, depths_squared_ = 0;
};

/// Splits the tree into branches, each of which follows the largest children to a leaf, and finds the
/// cheapest terraces for each branch by dynamic programming. Errors are in levels at which the chart is
/// wholly wrong.
class Selector {
public:
    Selector(const Islands& islands, const PieceList& list, const SelectionRules& rules)
        : islands_(islands),
          rules_(rules),
          sizes_(sizes_of(islands)),
          heirs_(islands.size(), -1),
          counts_(islands.size()),
          is_kept_(islands.size()) {
        for (IslandId id = count() - 1; !islands[id].is_root(); --id) {
            IslandId& heir = heirs_[islands[id].parent];
            if (heir < 0 || sizes_[id] >= sizes_[heir]) heir = id;
        }
        const Index spans = 1 + static_cast<Index>(kWindow * rules.column) / list.span_length;
        window_length_ = static_cast<double>(spans * list.span_length);
        windows_ = list.pieces.back().span / spans + 1;
        for (const IslandPiece& piece : list.pieces) {
            if (islands[piece.island].is_root()) continue;
            std::vector<WindowCount>& counts = counts_[piece.island];
            const auto window = static_cast<std::int32_t>(piece.span / spans);
            if (counts.empty() || counts.back().window != window) counts.push_back({window, 0});
            counts.back().count += static_cast<float>(piece.count);
        }
        weigh_levels();
    }

    /// Whether each island is kept.
    std::vector<std::uint8_t> select(Runner& runner) {
        std::vector<int> tops(count());
        std::vector<IslandId> firsts;
        for (IslandId id = count(); id-- > 0;) {
            const IslandId parent = islands_[id].parent;
            tops[id] = std::max(tops[id], depth(id));
            tops[parent] = std::max(tops[parent], tops[id]);
            if (islands_[id].is_root()) {
                is_kept_[id] = 1;
            } else if ((islands_[parent].is_root() || heirs_[parent] != id) &&
                       tops[id] - depth(parent) >= rules_.least_height) {
                firsts.push_back(id);
            }
        }
        const auto select_one = [&](Index k, TrialTerrace& trial) { select_on_branch(firsts[k], trial); };
        for_each_with<TrialTerrace>(runner, static_cast<Index>(firsts.size()), select_one, windows_,
                                    window_length_);
        return std::move(is_kept_);
    }

private:
    using Branch = std::vector<IslandId>;

    IslandId count() const { return static_cast<IslandId>(islands_.size()); }
    int depth(IslandId id) const { return depth_of(islands_[id].height); }

    /// An island that is the same over a whole step of the levels asked for is an object with a sharp edge.
    bool must_stay(IslandId id) const {
        const int below = depth(islands_[id].parent);
        return depth(id) - below > kCandidateLevels || (below == 0 && rules_.keeps_feet);
    }

    /// Every level counts the same, and the islands that it has share its weight.
    void weigh_levels() {
        const int deepest = depth(count() - 1);
        std::vector<double> crowds(2 * deepest + 1);
        const auto for_each_level = [&](IslandId id, const auto& visit) {
            const double visibility =
                std::min(static_cast<double>(sizes_[id]) / (kPlainSize * rules_.column), 1.0);
            for (int level = depth(islands_[id].parent) + 1; level <= depth(id); ++level)
                visit(crowds[deepest + (islands_[id].height > 0 ? level : -level)], visibility);
        };
        for (IslandId id = 0; id < count(); ++id)
            for_each_level(id, [](double& crowd, double visibility) { crowd += visibility; });
        weights_.resize(count());
        crowds_.resize(count());
        for (IslandId id = 0; id < count(); ++id) {
            for_each_level(id, [&](double crowd, double visibility) {
                crowds_[id] = std::max(crowd, 1.0);
                weights_[id] += visibility / crowds_[id];
            });
        }
        price_ = rules_.price * std::max(std::accumulate(weights_.begin(), weights_.end(), 0.0), 1.0) /
                 rules_.items;
    }

    /// The share of a feature that a chart gets wrong if it shows one of two nested islands for the other.
    /// Where they overlap by less than half, nobody would take them for the same.
    double mismatch(IslandId outer, IslandId inner) const {
        const double overlap = static_cast<double>(sizes_[inner]) / static_cast<double>(sizes_[outer]);
        return overlap > 0.5 ? 1 - overlap : 1;
    }

    /// The cost of one terrace for the islands of a branch from `outer` up to, but without, `inner`.
    double cost_of(const TrialTerrace& terrace, const Branch& branch, std::size_t outer,
                   std::size_t inner) const {
        double cost = price_ * (terrace.scatter() + kTerraceJumps * rules_.column);
        // A level within the roughness of a long terrace breaks it into false humps.
        const double columns = terrace.items() / rules_.column / crowds_[branch[outer]];
        cost += kRoughDeviations * terrace.roughness() * columns / (columns + kRoughColumns);
        // Below the terrace's mean the chart shows the outer island, and above it the inner one.
        for (std::size_t k = outer + 1; k < inner; ++k) {
            const double above = inner < branch.size() ? mismatch(branch[k], branch[inner]) : 1;
            const bool is_below = depth(branch[k]) <= terrace.mean_depth();
            cost += weights_[branch[k]] * (is_below ? mismatch(branch[outer], branch[k]) : above);
        }
        return cost;
    }

    void select_on_branch(IslandId first, TrialTerrace& terrace) {
        Branch branch;
        for (IslandId id = first; id >= 0; id = heirs_[id]) branch.push_back(id);
        const std::size_t length = branch.size();
        // The least cost of the branch from an island inward, if that is kept, and the next that is kept
        // then.
        std::vector<double> costs(length + 1, kInfinity);
        std::vector<std::size_t> nexts(length);
        costs[length] = 0;
        for (std::size_t outer = length; outer-- > 0;) {
            terrace.clear();
            for (std::size_t inner = outer + 1; inner <= std::min(length, outer + kMostMerged); ++inner) {
                terrace.add(counts_[branch[inner - 1]], depth(branch[inner - 1]) + 0.5);
                const double cost = costs[inner] + cost_of(terrace, branch, outer, inner);
                if (cost < costs[outer]) {
                    costs[outer] = cost;
                    nexts[outer] = inner;
                }
                if (inner < length && must_stay(branch[inner])) break;
            }
        }
        // The outermost islands may be left to the terrace that the branch rises from.
        std::size_t start = 0;
        for (std::size_t k = 1; k < std::min(length, kMostMerged) && !must_stay(branch[k - 1]); ++k) {
            for (std::size_t j = 0; j < k; ++j) {
                costs[k] += weights_[branch[j]] * mismatch(branch[j], branch[k]) +
                            price_ * static_cast<double>(islands_[branch[j]].own);
            }
            if (costs[k] < costs[start]) start = k;
        }
        for (std::size_t k = start; k < length; k = nexts[k]) is_kept_[branch[k]] = 1;
    }

    const Islands& islands_;
    const SelectionRules& rules_;
    std::vector<Index> sizes_;
    std::vector<IslandId> heirs_;  ///< Each island's largest child, or -1.
    std::vector<std::vector<WindowCount>> counts_;
    Index windows_ = 0;
    double window_length_ = 1;
    std::vector<double> weights_;  ///< The error of not showing an island at all.
    std::vector<double> crowds_;   ///< How many islands an island's level has.
    double price_ = 0;             ///< The error that one unit of TrialTerrace::scatter is worth.
    std::vector<std::uint8_t> is_kept_;
};

}  // namespace

TerraceTree select_terraces(const Islands& islands, const PieceList& list, const SelectionRules& rules,
                            Runner& runner) {
    const std::vector<std::uint8_t> is_kept = Selector(islands, list, rules).select(runner);
    TerraceTree tree{{}, std::vector<IslandId>(islands.size()), {list.span_length, {}}};
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (is_kept[id] != 0) {
            tree.terrace_of[id] = static_cast<IslandId>(tree.islands.size());
            tree.islands.push_back(islands[id]);
            tree.islands.back().parent = tree.terrace_of[islands[id].parent];
        } else {
            tree.terrace_of[id] = tree.terrace_of[islands[id].parent];
            tree.islands[tree.terrace_of[id]].own += islands[id].own;
        }
    }
    std::vector<IslandPiece>& pieces = tree.pieces.pieces;
    std::vector<Index> latest(tree.islands.size(), -1);
    for (const IslandPiece& piece : list.pieces) {
        const IslandId terrace = tree.terrace_of[piece.island];
        if (latest[terrace] < 0 || pieces[latest[terrace]].span != piece.span) {
            latest[terrace] = static_cast<Index>(pieces.size());
            pieces.push_back({terrace, 0, piece.span});
        }
        pieces[latest[terrace]].count += piece.count;
    }
    return tree;
}

}  // namespace ddsfc::detail
