#include "graph/arguments.hpp"

#include "common/values.hpp"

namespace ddsfc::detail {
namespace {

void check_edges(const EdgeView& edges, Index nodes) {
    if (edges.count < 0 || (edges.count > 0 && edges.nodes == nullptr))
        refuse("the edges' pointer is null or their count is negative");
    for (Index i = 0; i < 2 * edges.count; ++i) {
        if (edges.nodes[i] >= 0 && edges.nodes[i] < nodes) continue;
        refuse("edge " + std::to_string(i / 2) + " is " +
               quote({edges.nodes[i / 2 * 2], edges.nodes[i | 1]}) + ", but the nodes are 0 to " +
               std::to_string(nodes - 1));
    }
}

}  // namespace

void check_node_count(Index nodes) {
    if (nodes < 1 || nodes > std::numeric_limits<std::int32_t>::max())
        refuse("a graph must have from 1 to 2^31 - 1 nodes, got " + std::to_string(nodes));
}

void check_positions(const TableView& positions, Index nodes) {
    check_table(positions, nodes, "positions", "nodes");
    for (Index i = 0; i < nodes * positions.columns; ++i) {
        // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): check_table refuses a null pointer.
        if (is_number(positions.data[i])) continue;
        refuse("positions must be finite, but node " + std::to_string(i / positions.columns) + " has " +
               quote(positions.data[i]));
    }
}

bool check_graph(const TableView& values, const EdgeView& edges, const TableView& positions) {
    check_node_count(values.rows);
    check_table(values, values.rows, "values", "nodes");
    check_edges(edges, values.rows);
    const bool has_positions = positions.data != nullptr || positions.rows != 0;
    if (has_positions) check_positions(positions, values.rows);
    return has_positions;
}

}  // namespace ddsfc::detail
