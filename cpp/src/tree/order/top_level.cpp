#include "tree/order/stages.hpp"

#include "ddsfc/hamiltonian.hpp"
#include "grid/methods.hpp"
#include "hamiltonian/search.hpp"

namespace ddsfc::detail::tree {
namespace {

/// The cheapest path from any corner. Steps to and from empty nodes are free.
std::vector<Index> search_top(const Nodes& tree, const Features& features, const Box32& top,
                              const Walk& nodes) {
    const std::size_t width = features.width();
    std::vector<double> table(nodes.size() * width);
    for (std::size_t i = 0; i < nodes.size(); ++i) features.write(nodes[i], &table[i * width]);
    const auto cost = [&](const Cell& from, const Cell& to) {
        const Index a = top.index_of(from), b = top.index_of(to);
        double sum = 0;
        for (std::size_t k = 0; k < width; ++k) {
            const double difference = table[a * width + k] - table[b * width + k];
            sum += difference * difference;
        }
        return tree.counts[nodes[a]] > 0 && tree.counts[nodes[b]] > 0 ? std::sqrt(sum) : 0;
    };
    std::vector<Cell> corners, cells;
    for_each_cell(top, [&](const Cell& cell) {
        const auto at_end = [&](int axis) { return cell[axis] == 0 || cell[axis] == top.sides[axis] - 1; };
        if (at_end(0) && at_end(1) && at_end(2)) corners.push_back(cell);
        cells.push_back(cell);
    });
    std::vector<Index> order;
    for (const Cell& cell : cheapest_path(top, corners, cells, cost)) order.push_back(top.index_of(cell));
    return order;
}

}  // namespace

int top_level(const Nodes& tree) {
    int level = 0;
    for (NodeId id = 0; id < tree.size(); ++id) {
        const Node& node = tree.nodes[id];
        if (node.children == 0 && node.level > level) level = std::max(level, covering_level(tree.box(id)));
    }
    return level;
}

TopLevel order_top_level(const Nodes& tree, const Features& features, int level,
                         const TreeCurveOptions& options, Runner& runner) {
    if (options.method != Method::automatic && row_of(options.method).jumps)
        refuse("a tree's top level needs a method that does not jump, not " + row_of(options.method).name);
    TopLevel result{{}, options.method};
    const auto shrink = [&](const Cell& cell) {
        return Cell{cell[0] >> level, cell[1] >> level, cell[2] >> level};
    };
    Box32 top = tree.grid;
    for (std::int32_t& side : top.sides) side = ((side - 1) >> level) + 1;
    Walk nodes(top.cells());
    for (NodeId id = 0; id < tree.size(); ++id) {
        const Node& node = tree.nodes[id];
        if (node.children == 0 ? node.level >= level : node.level == level)
            nodes[top.index_of(shrink(node.origin))] = id;
    }

    std::vector<Index> order;
    if (options.method == Method::automatic && top.cells() <= kExactCells) {
        order = search_top(tree, features, top, nodes);
    } else {
        std::vector<double> values;
        for (const NodeId id : nodes)
            values.insert(values.end(), tree.guides_of(id), tree.guides_of(id) + tree.channels);
        const GridView grid =
            grid_view(values.data(), to_coordinates(top.sides, tree.dimensions), tree.channels);
        CurveOptions grid_options;
        grid_options.method = options.method;
        grid_options.alpha = options.alpha;
        grid_options.scale = Scale::linear;  // The guides are scaled already.
        grid_options.execution = {runner.threads(), [&](double done) { runner.report(done); }};
        result.method = choose_method(grid, grid_options);
        order = curve(grid, grid_options);
    }
    for (const Index cell : order) result.walk.push_back(nodes[cell]);
    return result;
}

}  // namespace ddsfc::detail::tree
