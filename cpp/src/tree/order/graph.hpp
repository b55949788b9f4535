// Which nodes of a walk touch.
#pragma once

#include <vector>

#include "tree/nodes.hpp"

namespace ddsfc::detail::tree {

/// A node's place in the walk that a graph was built from.
using Vertex = std::uint32_t;

class Graph {
public:
    /// The nodes of the walk that have children must be its smallest, of side 2^level.
    Graph(const Nodes& tree, const Walk& walk, int level);

    struct Neighbours {
        const Vertex* first;
        const Vertex* last;
        const Vertex* begin() const { return first; }
        const Vertex* end() const { return last; }
    };

    /// The walk that the graph was built from, as vertices; and any order of them as a walk.
    std::vector<Vertex> vertices() const;
    Walk walk(std::vector<Vertex> order) const;

    NodeId node(Vertex vertex) const { return nodes_[vertex]; }
    const Box32& box(Vertex vertex) const { return boxes_[vertex]; }
    bool touch(Vertex a, Vertex b) const { return detail::touch(boxes_[a], boxes_[b]); }

    Neighbours neighbours(Vertex vertex) const {
        return {neighbours_.data() + starts_[vertex], neighbours_.data() + starts_[vertex + 1]};
    }

private:
    Walk nodes_;
    std::vector<Box32> boxes_;
    std::vector<std::size_t> starts_;
    std::vector<Vertex> neighbours_;
};

}  // namespace ddsfc::detail::tree
