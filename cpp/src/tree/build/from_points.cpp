// The tree of particles: positions are rounded to the cells of the deepest possible tree, then sorted down
// it.
#include <utility>

#include "common/strays.hpp"
#include "tree/nodes.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tree;

/// The range of each column of the positions.
std::vector<Range> bounds_of(const TableView& positions) {
    std::vector<Range> bounds(positions.columns);
    for (Index row = 0; row < positions.rows; ++row) {
        for (Index column = 0; column < positions.columns; ++column) {
            const double coordinate = positions.data[row * positions.columns + column];
            if (!std::isfinite(coordinate)) {
                refuse("positions must be finite, got " + quote(coordinate) + " in row " +
                       std::to_string(row));
            }
            bounds[column].add(coordinate);
        }
    }
    return bounds;
}

class PointBuilder {
public:
    PointBuilder(std::vector<Item> items, const TableView& values, Index leaf_size, Nodes& tree,
                 Runner& runner)
        : items_(std::move(items)),
          spare_(items_.size()),
          values_(values),
          leaf_size_(leaf_size),
          tree_(tree),
          runner_(runner) {
        tree_.rows.resize(items_.size());
    }

    void build(NodeId id, Index begin, Index end) {
        tree_.first_row.resize(tree_.size());
        tree_.first_row[id] = static_cast<std::uint32_t>(begin);
        const auto apart = [&](const Item& item) { return item.cell != items_[begin].cell; };
        if (end - begin <= leaf_size_ || std::none_of(items_.begin() + begin, items_.begin() + end, apart)) {
            if (begin < end) fill_leaf(id, begin, end);
            return;
        }
        if (end - begin > 1024)
            runner_.report(static_cast<double>(begin) / static_cast<double>(items_.size()));
        const Octants starts = sort_by_octant(items_, spare_, begin, end, tree_.nodes[id].level);
        tree_.split(id);
        const Node node = tree_.nodes[id];
        for (NodeId i = 0; i < node.children; ++i) build(node.first_child + i, starts[i], starts[i + 1]);
        tree_.summarize(id);
    }

private:
    void fill_leaf(NodeId id, Index begin, Index end) {
        tree_.counts[id] = end - begin;
        for (Index i = begin; i < end; ++i) tree_.rows[i] = items_[i].row;
        for (Index k = 0; k < tree_.width; ++k) {
            Mean mean;
            for (Index i = begin; i < end; ++i)
                mean.add(tree_.entry(k, [&](Index channel) { return value(items_[i].row, channel); }));
            tree_.values_of(id)[k] = mean.get();
        }
        if (end - begin == 1) return;
        const auto key = [&](std::uint32_t row) {
            return std::pair(std::isfinite(value(row, 0)) ? value(row, 0) : kInfinity, row);
        };
        std::sort(tree_.rows.begin() + begin, tree_.rows.begin() + end,
                  [&](std::uint32_t a, std::uint32_t b) { return key(a) < key(b); });
    }

    double value(Index row, Index channel) const { return values_.data[row * values_.columns + channel]; }

    std::vector<Item> items_;
    std::vector<Item> spare_;
    TableView values_;
    Index leaf_size_;
    Nodes& tree_;
    Runner& runner_;
};

/// Makes the smallest leaf the unit of length, and returns the root's new level.
int coarsen(Nodes& tree) {
    std::uint8_t unit = tree.nodes[Nodes::kRoot].level;
    for (const Node& node : tree.nodes) unit = std::min(unit, node.level);
    for (Node& node : tree.nodes) {
        node.level -= unit;
        for (std::int32_t& coordinate : node.origin) coordinate >>= unit;
    }
    for (std::int32_t& side : tree.grid.sides) side = std::max(1, side >> unit);
    return tree.nodes[Nodes::kRoot].level;
}

}  // namespace

Tree Tree::from_points(const TableView& positions, const TableView& values, Index leaf_size,
                       const Execution& execution, Scale scale) {
    if (positions.rows < 1 || (positions.columns != 2 && positions.columns != 3)) {
        refuse("positions must have at least one row and 2 or 3 columns, got shape " +
               quote({positions.rows, positions.columns}));
    }
    check_table(positions, positions.rows, "positions", "particles");
    check_table(values, positions.rows, "values", "particles");
    if (leaf_size < 1) refuse("leaf_size must be at least 1, got " + std::to_string(leaf_size));
    Runner runner(execution);

    std::vector<Range> bounds = bounds_of(positions);
    const WithoutStrays tamed(positions);
    const TableView inside = tamed.positions();
    if (!tamed.strays().empty()) {
        bounds = bounds_of(inside);
        runner.warn("the tree holds " + std::to_string(tamed.strays().size()) +
                    " of the positions at its border, as they lie far from all others; the first is row " +
                    std::to_string(tamed.strays()[0]));
    }
    double radius = 0;
    for (const Range& range : bounds) radius = std::max(radius, range.radius());
    if (radius == 0) radius = 0.5;
    const Index side = Index{1} << (positions.columns == 2 ? kQuadtreeDepth : kOctreeDepth);
    std::vector<Item> items(positions.rows);
    for (Index row = 0; row < positions.rows; ++row) {
        items[row].row = static_cast<std::uint32_t>(row);
        for (Index column = 0; column < positions.columns; ++column) {
            const double share =
                (inside.data[row * positions.columns + column] / 2 - bounds[column].low / 2) / radius;
            const auto cell = static_cast<Index>(share * static_cast<double>(side));
            items[row].cell[column] = static_cast<std::int32_t>(std::min(cell, side - 1));
        }
    }

    Nodes tree(std::vector<Index>(positions.columns, side),
               column_scalings(values, scale, runner.part(0.05)));
    PointBuilder(std::move(items), values, leaf_size, tree, runner).build(Nodes::kRoot, 0, positions.rows);
    tree.frame.cell_size = std::ldexp(radius, 1 - coarsen(tree));
    for (const Range& range : bounds) tree.frame.corner.push_back(range.low);
    runner.finish();
    return Tree(std::move(tree));
}

}  // namespace ddsfc
