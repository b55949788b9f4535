#include "terraces/selection.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// An island's own items within one window of the base order, which is a column long.
struct Share {
    std::int32_t window;
    float count;
};

class Selector {
public:
    Selector(const Islands& islands, const PieceList& list, const SelectionRules& rules)
        : islands_(islands),
          rules_(rules),
          sizes_(sizes_of(islands)),
          heirs_(islands.size(), -1),
          shares_(islands.size()),
          is_kept_(islands.size()) {
        for (IslandId id = count(); id-- > 0;) {
            if (islands[id].is_root()) continue;
            IslandId& heir = heirs_[islands[id].parent];
            if (heir < 0 || sizes_[id] >= sizes_[heir]) heir = id;
        }
        const Index spans =
            std::max<Index>(std::llround(1 * rules.column / static_cast<double>(list.span_length)), 1);
        window_ = static_cast<double>(spans * list.span_length);
        for (const IslandPiece& piece : list.pieces) {
            std::vector<Share>& shares = shares_[piece.island];
            const auto window = static_cast<std::int32_t>(piece.span / spans);
            if (shares.empty() || shares.back().window != window) shares.push_back({window, 0});
            shares.back().count += static_cast<float>(piece.count);
        }
        filled_.resize(list.pieces.back().span / spans + 1);
        roots_.resize(filled_.size());
        weigh_levels();
    }

    std::vector<std::uint8_t> select() {
        std::vector<int> tops(count());
        for (IslandId id = count(); id-- > 0;) {
            tops[id] = std::max(tops[id], depth(id));
            tops[islands_[id].parent] = std::max(tops[islands_[id].parent], tops[id]);
        }
        for (IslandId id = 0; id < count(); ++id) {
            const IslandId parent = islands_[id].parent;
            if (islands_[id].is_root()) {
                is_kept_[id] = 1;
            } else if ((islands_[parent].is_root() || heirs_[parent] != id) &&
                       tops[id] - depth(parent) >= rules_.least_height) {
                select_on_branch(id);
            }
        }
        return std::move(is_kept_);
    }

private:
    IslandId count() const { return static_cast<IslandId>(islands_.size()); }
    int depth(IslandId id) const { return depth_of(islands_[id].height); }

    double visibility(IslandId id) const {
        return std::min(static_cast<double>(sizes_[id]) / (vis_ * rules_.column), 1.0);
    }

    /// Each level counts the same, and its islands share that weight.
    void weigh_levels() {
        int deepest = 0;
        for (IslandId id = 0; id < count(); ++id) deepest = std::max(deepest, depth(id));
        std::vector<double> crowds(2 * deepest + 1);
        const auto for_each_level = [&](IslandId id, const auto& visit) {
            for (int level = depth(islands_[id].parent) + 1; level <= depth(id); ++level)
                visit(crowds[deepest + (islands_[id].height > 0 ? level : -level)]);
        };
        for (IslandId id = 0; id < count(); ++id)
            for_each_level(id, [&](double& crowd) { crowd += visibility(id); });
        weights_.resize(count());
        for (IslandId id = 0; id < count(); ++id)
            for_each_level(id, [&](double crowd) { weights_[id] += visibility(id) / std::max(crowd, 1.0); });
        const double all = std::accumulate(weights_.begin(), weights_.end(), 0.0);
        for (double& weight : weights_) weight /= all > 0 ? all : 1;
    }

    /// The share of a feature that a chart gets wrong if it shows one of two nested islands for the other.
    double error(IslandId outer, IslandId inner) const {
        const double overlap = static_cast<double>(sizes_[inner]) / static_cast<double>(sizes_[outer]);
        return overlap > 0.5 ? 1 - overlap : 1;
    }

    void select_on_branch(IslandId first) {
        std::vector<IslandId> branch;
        for (IslandId id = first; id >= 0; id = heirs_[id]) branch.push_back(id);
        const std::size_t length = branch.size();
        const double price = price_ * 256 / (rules_.levels * rules_.levels) / kColumns;
        // The least cost of the branch from an island inward, if that is kept, and the next that is kept.
        std::vector<double> costs(length + 1);
        std::vector<std::size_t> nexts(length + 1, length);
        for (std::size_t outer = length + 1; outer-- > 0;) {
            if (outer == length) continue;
            costs[outer] = kInfinity;
            double scatter = 0, items = 0, depths = 0;
            std::size_t inner = outer + 1;
            for (; inner <= length; ++inner) {
                const IslandId added = branch[inner - 1];
                for (const Share& share : shares_[added]) {
                    const float root = std::sqrt(filled_[share.window] += share.count);
                    scatter += root - std::exchange(roots_[share.window], root);
                }
                items += static_cast<double>(islands_[added].own);
                depths += static_cast<double>(islands_[added].own) * (depth(added) + 0.5);
                double cost = costs[inner] + price * (scatter * std::sqrt(window_) / rules_.column + jump_);
                for (std::size_t k = outer + 1; k < inner; ++k) {
                    const bool is_shown = depth(branch[k]) * items <= depths;
                    cost += weights_[branch[k]] * (is_shown         ? error(branch[outer], branch[k])
                                                   : inner < length ? error(branch[k], branch[inner])
                                                                    : 1);
                }
                if (cost < costs[outer]) {
                    costs[outer] = cost;
                    nexts[outer] = inner;
                }
                if (inner < length && depth(branch[inner]) - depth(added) > kCandidateLevels) break;
            }
            for (std::size_t k = outer; k < std::min(inner, length); ++k) {
                for (const Share& share : shares_[branch[k]])
                    filled_[share.window] = roots_[share.window] = 0;
            }
        }
        // The outer islands may be left to the terrace that the branch rises from.
        std::size_t start = 0;
        double least = costs[0];
        for (std::size_t k = 1; k < length; ++k) {
            if (depth(branch[k - 1]) - depth(islands_[branch[k - 1]].parent) > kCandidateLevels) break;
            double cost = costs[k];
            for (std::size_t j = 0; j < k; ++j)
                cost += weights_[branch[j]] * error(branch[j], branch[k]) +
                        price * static_cast<double>(islands_[branch[j]].own) / rules_.column;
            if (cost < least) {
                least = cost;
                start = k;
            }
        }
        for (std::size_t k = start; k < length; k = nexts[k]) is_kept_[branch[k]] = 1;
    }

    double price_ = 0.07, jump_ = 3, vis_ = 2;
    const Islands& islands_;
    const SelectionRules& rules_;
    std::vector<Index> sizes_;
    std::vector<IslandId> heirs_;  ///< Each island's largest child, or -1.
    std::vector<std::vector<Share>> shares_;
    std::vector<double> weights_;
    double window_ = 1;
    std::vector<float> filled_, roots_;
    std::vector<std::uint8_t> is_kept_;
};

}  // namespace

TerraceTree select_terraces(const Islands& islands, const PieceList& list, const SelectionRules& rules) {
    const std::vector<std::uint8_t> is_kept = Selector(islands, list, rules).select();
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
