#include "tree/nodes.hpp"

#include <limits>
#include <stdexcept>

namespace ddsfc {
namespace detail {
namespace tree {

int covering_level(const Box32& box) {
    const std::int32_t longest = std::max({box.sides[0], box.sides[1], box.sides[2]});
    int level = 0;
    while ((Index{1} << level) < longest) ++level;
    return level;
}

Octants sort_by_octant(std::vector<Item>& items, std::vector<Item>& spare, Index begin, Index end,
                       int level) {
    Octants starts{begin};
    for (Index i = begin; i < end; ++i) ++starts[octant(items[i].cell, level) + 1];
    for (int i = 0; i < 8; ++i) starts[i + 1] += starts[i];
    Octants next = starts;
    for (Index i = begin; i < end; ++i) spare[next[octant(items[i].cell, level)]++] = items[i];
    std::copy(spare.begin() + begin, spare.begin() + end, items.begin() + begin);
    return starts;
}

std::vector<Box32> leaf_boxes(const Leaves& leaves) {
    const Box32 grid = grid_box(leaves.shape);
    const std::size_t dimensions = leaves.shape.size();
    if (leaves.sizes.empty() || leaves.origins.size() != leaves.sizes.size() * dimensions) {
        refuse("there must be at least one leaf, and an origin for each size; got " +
               std::to_string(leaves.origins.size()) + " coordinates and " +
               std::to_string(leaves.sizes.size()) + " sizes");
    }
    std::vector<Box32> boxes(leaves.sizes.size());
    for (std::size_t i = 0; i < boxes.size(); ++i) {
        const Index* origin = &leaves.origins[i * dimensions];
        const Index size = leaves.sizes[i];
        const auto reject = [&](const std::string& reason) {
            refuse("leaf " + std::to_string(i) + " at " + quote({origin, origin + dimensions}) + " of size " +
                   std::to_string(size) + " " + reason);
        };
        if (size < 1 || size > kLongestSide || (size & (size - 1)) != 0) {
            reject("is not valid: sizes must be powers of two from 1 to 2^30");
        }
        for (std::size_t axis = 0; axis < dimensions; ++axis) {
            if (origin[axis] < 0 || origin[axis] >= leaves.shape[axis]) {
                reject("starts outside the grid " + quote(leaves.shape));
            }
            if ((origin[axis] & (size - 1)) != 0)
                reject("is not aligned: origins must be multiples of the size");
        }
        int level = 0;
        while ((Index{1} << level) < size) ++level;
        boxes[i] = clipped_cube(to_cell(origin, dimensions), level, grid);
    }
    return boxes;
}

}  // namespace tree

Nodes::Nodes(const std::vector<Index>& shape, std::vector<Scaling> channel_scalings)
    : dimensions(shape.size()),
      grid(grid_box(shape)),
      scalings(std::move(channel_scalings)),
      channels(static_cast<Index>(scalings.size())),
      width(std::all_of(scalings.begin(), scalings.end(), std::mem_fn(&Scaling::is_linear)) ? channels
                                                                                            : 2 * channels),
      nodes(1),
      counts(1),
      values(static_cast<std::size_t>(width), kNaN) {
    nodes[kRoot].level = static_cast<std::uint8_t>(tree::covering_level(grid));
}

void Nodes::split(NodeId id) {
    if (size() > std::numeric_limits<NodeId>::max() - 16) throw std::length_error("the tree has 2^32 nodes");
    const tree::Node parent = nodes[id];
    const auto level = static_cast<std::uint8_t>(parent.level - 1);
    const Box32 whole = box(id);
    const std::int32_t half = std::int32_t{1} << level;
    const NodeId first = size();
    for (std::int32_t z = whole.origin[2]; z < whole.end(2); z += half) {
        for (std::int32_t y = whole.origin[1]; y < whole.end(1); y += half) {
            for (std::int32_t x = whole.origin[0]; x < whole.end(0); x += half)
                nodes.push_back({{x, y, z}, 0, 0, level});
        }
    }
    nodes[id].first_child = first;
    nodes[id].children = static_cast<std::uint8_t>(size() - first);
    counts.resize(nodes.size());
    values.resize(nodes.size() * width, kNaN);
}

void Nodes::prune(NodeId id) {
    nodes.resize(nodes[id].first_child);
    counts.resize(nodes.size());
    values.resize(nodes.size() * width);
    nodes[id].first_child = 0;
    nodes[id].children = 0;
}

void Nodes::summarize(NodeId id) {
    const NodeId begin = nodes[id].first_child, end = begin + nodes[id].children;
    counts[id] = 0;
    for (NodeId child = begin; child < end; ++child) counts[id] += counts[child];
    for (Index channel = 0; channel < width; ++channel) {
        Mean mean;
        for (NodeId child = begin; child < end; ++child) {
            mean.add(values_of(child)[channel], static_cast<double>(counts[child]));
        }
        values_of(id)[channel] = mean.get();
    }
}

}  // namespace detail

Tree::Tree(detail::Nodes nodes) : nodes_(std::make_shared<const detail::Nodes>(std::move(nodes))) {}

std::vector<Index> Tree::shape() const {
    return detail::to_coordinates(nodes_->grid.sides, nodes_->dimensions);
}

Index Tree::leaf_count() const {
    return std::count_if(nodes_->nodes.begin(), nodes_->nodes.end(),
                         [](const auto& node) { return node.children == 0; });
}

int Tree::depth() const {
    const auto smallest = std::min_element(nodes_->nodes.begin(), nodes_->nodes.end(),
                                           [](const auto& a, const auto& b) { return a.level < b.level; });
    return nodes_->nodes[detail::Nodes::kRoot].level - smallest->level;
}

}  // namespace ddsfc
