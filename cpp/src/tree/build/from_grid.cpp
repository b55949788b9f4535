// The tree of a grid, in one depth-first pass. A node is split before its range is known and pruned if that
// turns out small, so only the final tree and one branch are ever in memory.
#include <stdexcept>

#include "tree/nodes.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tree;

class GridBuilder {
public:
    GridBuilder(const GridValues& values, double tolerance, Scale scale, Index most_nodes, Nodes& tree,
                Runner& runner)
        : values_(values),
          most_nodes_(most_nodes),
          tree_(tree),
          runner_(runner),
          spreads_((kMostLevels + 2) * tree.width) {
        // Scale::automatic may split more than the values themselves call for, but never less. It leaves
        // small nodes whole, or else the noise of a faint background would become one leaf for each cell.
        least_guided_level_ = scale == Scale::automatic ? 3 : 0;
        const bool by_value = scale == Scale::automatic || scale == Scale::linear;
        for (const Scaling& scaling : tree.scalings)
            largest_radius_.push_back(by_value ? tolerance * scaling.range().radius() : kInfinity);
        for (const Scaling& scaling : tree.scalings)
            largest_radius_.push_back(scaling.is_linear() ? kInfinity
                                                          : tolerance * scaling.ordinary_share() / 2);
    }

    /// Builds the node's subtree, and adds its values to the spreads of the level above.
    void build(NodeId id) {
        const Node node = tree_.nodes[id];
        Spread* const above = spreads(node.level + 1);
        if (node.level == 0) {
            read_cell(id, above);
            return;
        }
        Spread* const own = spreads(node.level);
        std::fill(own, own + tree_.width, Spread{});
        tree_.split(id);
        if (tree_.size() > most_nodes_) {
            throw std::length_error("the tree has outgrown its memory, with " + std::to_string(tree_.size()) +
                                    " nodes after " + std::to_string(cells_read_) + " of " +
                                    std::to_string(tree_.grid.cells()) + " cells; raise the tolerance");
        }
        for (NodeId i = 0; i < tree_.nodes[id].children; ++i) build(tree_.nodes[id].first_child + i);
        tree_.summarize(id);

        bool uniform = true;
        for (Index k = 0; k < tree_.width; ++k) {
            const auto& [range, missing] = own[k];
            const bool counts = k < tree_.channels || node.level >= least_guided_level_;
            uniform = uniform && (missing ? range.empty() : !counts || range.radius() <= largest_radius_[k]);
            above[k].range.add(range);
            above[k].missing |= missing;
        }
        if (uniform) tree_.prune(id);
    }

private:
    struct Spread {
        Range range;
        bool missing = false;
    };

    Spread* spreads(int level) { return &spreads_[level * tree_.width]; }

    void read_cell(NodeId id, Spread* above) {
        tree_.counts[id] = 1;
        const auto value = [&](Index channel) { return values_.at(tree_.nodes[id].origin, channel); };
        for (Index k = 0; k < tree_.width; ++k) {
            const double entry = tree_.values_of(id)[k] = tree_.entry(k, value);
            above[k].range.add(entry);
            above[k].missing |= std::isnan(entry);
        }
        if (++cells_read_ % 65536 == 0) {
            runner_.report(cells_read_, tree_.grid.cells());
        }
    }

    const GridValues& values_;
    Index most_nodes_;
    Nodes& tree_;
    Runner& runner_;
    std::vector<double> largest_radius_;  ///< By column of the tree's values.
    std::vector<Spread> spreads_;
    int least_guided_level_ = 0;
    Index cells_read_ = 0;
};

}  // namespace

Tree Tree::from_grid(const GridView& grid, double tolerance, const Execution& execution,
                     std::optional<Index> most_bytes, Scale scale) {
    check_share(tolerance, "tolerance");
    const GridValues values(grid);
    Runner runner(execution);
    Nodes tree(grid.shape, scalings_of(grid, scale, runner.part(0.1)));
    const Index most_nodes = most_bytes.value_or(std::numeric_limits<Index>::max()) / tree.bytes_per_node();
    GridBuilder(values, tolerance, scale, most_nodes, tree, runner).build(Nodes::kRoot);
    runner.finish();
    return Tree(std::move(tree));
}

}  // namespace ddsfc
