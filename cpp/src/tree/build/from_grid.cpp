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
    GridBuilder(const GridValues& values, double tolerance, Index most_nodes, Nodes& tree, Runner& runner)
        : values_(values),
          most_nodes_(most_nodes),
          tree_(tree),
          runner_(runner),
          spreads_((kMostLevels + 2) * values.channels()) {
        for (const Range& range : values.ranges(runner.part(0.2)))
            largest_radius_.push_back(tolerance * range.radius());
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
        std::fill(own, own + tree_.channels, Spread{});
        tree_.split(id);
        if (tree_.size() > most_nodes_) {
            throw std::length_error("the tree has outgrown its memory, with " + std::to_string(tree_.size()) +
                                    " nodes after " + std::to_string(cells_read_) + " of " +
                                    std::to_string(tree_.grid.cells()) + " cells; raise the tolerance");
        }
        for (NodeId i = 0; i < tree_.nodes[id].children; ++i) build(tree_.nodes[id].first_child + i);
        tree_.summarize(id);

        bool uniform = true;
        for (Index channel = 0; channel < tree_.channels; ++channel) {
            const auto& [range, missing] = own[channel];
            uniform = uniform && (missing ? range.empty() : range.radius() <= largest_radius_[channel]);
            above[channel].range.add(range.low);
            above[channel].range.add(range.high);
            above[channel].missing |= missing;
        }
        if (uniform) tree_.prune(id);
    }

private:
    struct Spread {
        Range range;
        bool missing = false;
    };

    Spread* spreads(int level) { return &spreads_[level * tree_.channels]; }

    void read_cell(NodeId id, Spread* above) {
        tree_.counts[id] = 1;
        for (Index channel = 0; channel < tree_.channels; ++channel) {
            const double value = values_.at(tree_.nodes[id].origin, channel);
            if (std::isfinite(value)) {
                tree_.values_of(id)[channel] = value;
                above[channel].range.add(value);
            } else {
                above[channel].missing = true;
            }
        }
        if (++cells_read_ % 65536 == 0) {
            runner_.report(cells_read_, tree_.grid.cells());
        }
    }

    const GridValues& values_;
    Index most_nodes_;
    Nodes& tree_;
    Runner& runner_;
    std::vector<double> largest_radius_;
    std::vector<Spread> spreads_;
    Index cells_read_ = 0;
};

}  // namespace

Tree Tree::from_grid(const GridView& grid, double tolerance, const Execution& execution,
                     std::optional<Index> most_bytes) {
    check_share(tolerance, "tolerance");
    const GridValues values(grid);
    Runner runner(execution);
    Nodes tree(grid.shape, grid.channels);
    const Index most_nodes = most_bytes.value_or(std::numeric_limits<Index>::max()) / tree.bytes_per_node();
    GridBuilder(values, tolerance, most_nodes, tree, runner).build(Nodes::kRoot);
    runner.finish();
    return Tree(std::move(tree));
}

}  // namespace ddsfc
