// The tree of given leaves. Sorting them down from the root finds every gap and overlap on the way.

#include "tree/nodes.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tree;

class LeafBuilder {
public:
    LeafBuilder(const Leaves& leaves, const TableView& values, Nodes& tree, Runner& runner)
        : sizes_(leaves.sizes), values_(values), tree_(tree), runner_(runner) {
        for (const Box32& box : leaf_boxes(leaves))
            items_.push_back({box.origin, static_cast<std::uint32_t>(items_.size())});
        spare_.resize(items_.size());
        tree_.rows.resize(items_.size());
    }

    void build(NodeId id, Index begin, Index end) {
        const int level = tree_.nodes[id].level;
        if (begin == end) {
            refuse("the leaves are incomplete: none covers cell " + name(tree_.nodes[id].origin) +
                   " of the grid " + name(tree_.grid.sides));
        }
        tree_.first_row.resize(tree_.size());
        tree_.first_row[id] = static_cast<std::uint32_t>(begin);
        for (Index i = begin; i < end; ++i) {
            if (sizes_[items_[i].row] < Index{1} << level) continue;
            if (end - begin > 1) {
                refuse("leaves overlap: " + name(items_[i]) + " and " +
                       name(items_[i == begin ? i + 1 : begin]));
            }
            fill_leaf(id, i);
            return;
        }
        if (end - begin > 1024)
            runner_.report(static_cast<double>(begin) / static_cast<double>(items_.size()));
        const Octants starts = sort_by_octant(items_, spare_, begin, end, level);
        tree_.split(id);
        const Node node = tree_.nodes[id];
        for (NodeId child = node.first_child; child < node.first_child + node.children; ++child) {
            const int corner = octant(tree_.nodes[child].origin, level);
            build(child, starts[corner], starts[corner + 1]);
        }
        tree_.summarize(id);
    }

private:
    void fill_leaf(NodeId id, Index item) {
        const std::uint32_t row = tree_.rows[item] = items_[item].row;
        tree_.counts[id] = tree_.box(id).cells();
        const auto value = [&](Index channel) { return values_.data[row * values_.columns + channel]; };
        for (Index k = 0; k < tree_.width; ++k) tree_.values_of(id)[k] = tree_.entry(k, value);
    }

    std::string name(const Cell& cell) const { return quote(to_coordinates(cell, tree_.dimensions)); }

    std::string name(const Item& item) const {
        return "leaf " + std::to_string(item.row) + " at " + name(item.cell) + " of size " +
               std::to_string(sizes_[item.row]);
    }

    const std::vector<Index>& sizes_;
    TableView values_;
    Nodes& tree_;
    Runner& runner_;
    std::vector<Item> items_;
    std::vector<Item> spare_;
};

}  // namespace

Tree Tree::from_leaves(const Leaves& leaves, const TableView& values, const Execution& execution,
                       Scale scale) {
    check_table(values, static_cast<Index>(leaves.sizes.size()), "values", "leaves");
    Runner runner(execution);
    Nodes tree(leaves.shape, column_scalings(values, scale, runner.part(0.05)));
    LeafBuilder(leaves, values, tree, runner).build(Nodes::kRoot, 0, values.rows);
    runner.finish();
    return Tree(std::move(tree));
}

}  // namespace ddsfc
