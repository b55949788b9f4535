#include "tree/order/graph.hpp"

#include <numeric>
#include <utility>

namespace ddsfc::detail::tree {
namespace {

/// Finds each pair of touching nodes once, by descending on both sides of every face between siblings.
class PairFinder {
public:
    PairFinder(const Nodes& tree, int level) : tree_(tree), level_(level) { inside(Nodes::kRoot); }

    std::vector<std::pair<NodeId, NodeId>> pairs;

private:
    bool open(NodeId id) const { return tree_.nodes[id].children > 0 && tree_.nodes[id].level > level_; }

    void inside(NodeId id) {
        if (!open(id)) return;
        const Node& node = tree_.nodes[id];
        for (NodeId child = 0; child < node.children; ++child) {
            inside(node.first_child + child);
            for (NodeId bit = 1; bit < node.children; bit *= 2) {
                if ((child & bit) == 0) between(node.first_child + child, node.first_child + child + bit);
            }
        }
    }

    void between(NodeId a, NodeId b) {
        if (!open(a) || (open(b) && tree_.nodes[b].level > tree_.nodes[a].level)) std::swap(a, b);
        if (!open(a)) {
            pairs.emplace_back(a, b);
            return;
        }
        const Node& node = tree_.nodes[a];
        const Box32 other = tree_.box(b);
        for (NodeId child = node.first_child; child < node.first_child + node.children; ++child) {
            if (touch(tree_.box(child), other)) between(child, b);
        }
    }

    const Nodes& tree_;
    int level_;
};

}  // namespace

Graph::Graph(const Nodes& tree, const Walk& walk, int level)
    : nodes_(walk), boxes_(walk.size()), starts_(walk.size() + 1) {
    std::vector<Vertex> vertex_of(tree.size());
    for (Vertex vertex = 0; vertex < walk.size(); ++vertex) {
        vertex_of[walk[vertex]] = vertex;
        boxes_[vertex] = tree.box(walk[vertex]);
    }
    const PairFinder found(tree, level);
    for (const auto& [a, b] : found.pairs) {
        ++starts_[vertex_of[a]];
        ++starts_[vertex_of[b]];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    neighbours_.resize(starts_.back());
    for (const auto& [a, b] : found.pairs) {
        neighbours_[--starts_[vertex_of[a]]] = vertex_of[b];
        neighbours_[--starts_[vertex_of[b]]] = vertex_of[a];
    }
}

std::vector<Vertex> Graph::vertices() const {
    std::vector<Vertex> order(nodes_.size());
    std::iota(order.begin(), order.end(), Vertex{0});
    return order;
}

Walk Graph::walk(std::vector<Vertex> order) const {
    for (Vertex& vertex : order) vertex = nodes_[vertex];
    return order;
}

}  // namespace ddsfc::detail::tree
