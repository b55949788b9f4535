#include "tree/order/features.hpp"

namespace ddsfc::detail::tree {
namespace {

/// With this weight the default alpha, 0.1, makes the grid's side count as three standard deviations.
constexpr double kPositionScale = 9;

}  // namespace

Features::Features(const Nodes& tree, double alpha)
    : tree_(tree),
      channels_(tree.channels),
      position_weight_(kPositionScale * std::sqrt(alpha) /
                       *std::max_element(tree.grid.sides.begin(), tree.grid.sides.end())) {
    const auto leaf_mean = [&](const auto& term) {
        double sum = 0;
        for (NodeId id = 0; id < tree.size(); ++id) {
            if (tree.nodes[id].children == 0 && tree.counts[id] > 0)
                sum += static_cast<double>(tree.counts[id]) * term(id);
        }
        return sum / static_cast<double>(tree.counts[Nodes::kRoot]);
    };
    int varying = 0;
    for (Index c = 0; c < tree.channels; ++c) {
        Channel& channel = channels_[c];
        for (NodeId id = 0; id < tree.size(); ++id) channel.range.add(tree.guides_of(id)[c]);
        const auto scaled = [&](NodeId id) { return channel.range.scale(tree.guides_of(id)[c]); };
        channel.mean = leaf_mean(scaled);
        const double variance =
            leaf_mean([&](NodeId id) { return (scaled(id) - channel.mean) * (scaled(id) - channel.mean); });
        if (variance < 1e-24) continue;
        channel.weight = std::sqrt((1 - alpha) / variance);
        ++varying;
    }
    for (Channel& channel : channels_) channel.weight /= std::sqrt(std::max(varying, 1));
}

}  // namespace ddsfc::detail::tree
