#include "terraces/layout.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {

std::vector<double> mean_spans(const TerraceTree& tree) {
    std::vector<double> sums(tree.islands.size());
    for (const IslandPiece& piece : tree.pieces.pieces)
        sums[piece.island] += static_cast<double>(piece.span) * piece.count;
    const std::vector<Index> sizes = sizes_of(tree.islands);
    for (std::size_t id = sums.size(); id-- > 0;) {
        if (!tree.islands[id].is_root()) sums[tree.islands[id].parent] += sums[id];
        sums[id] /= static_cast<double>(std::max<Index>(sizes[id], 1));
    }
    return sums;
}

std::vector<Index> lay_out(const TerraceTree& tree, const std::vector<double>& keys, double column) {
    const Islands& islands = tree.islands;
    const std::vector<IslandPiece>& pieces = tree.pieces.pieces;
    const std::vector<Index> sizes = sizes_of(islands);
    std::vector<std::vector<IslandId>> children(islands.size());
    std::vector<IslandId> roots;
    for (IslandId id = 0; id < static_cast<IslandId>(islands.size()); ++id) {
        if (islands[id].height != kLeftOut)
            (islands[id].is_root() ? roots : children[islands[id].parent]).push_back(id);
    }
    std::vector<std::vector<Index>> terraces(islands.size());
    for (Index k = 0; k < static_cast<Index>(pieces.size()); ++k) terraces[pieces[k].island].push_back(k);

    std::sort(roots.begin(), roots.end(), [&](IslandId a, IslandId b) {
        return root_key(islands[a].label, islands[a].height) < root_key(islands[b].label, islands[b].height);
    });
    std::vector<Index> starts(islands.size()), places(pieces.size(), -1);
    Index next = 0;
    for (const IslandId root : roots) starts[root] = std::exchange(next, next + sizes[root]);

    const double valley = 2;
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (islands[id].height == kLeftOut) continue;
        std::vector<IslandId>& inner = children[id];
        std::stable_sort(inner.begin(), inner.end(),
                         [&](IslandId a, IslandId b) { return keys[a] < keys[b]; });
        std::vector<double> gaps(inner.size() + 1);
        for (std::size_t k = 0; k < inner.size(); ++k) {
            const double share = std::sqrt(static_cast<double>(sizes[inner[k]]));
            gaps[k] += share;
            gaps[k + 1] += share;
        }
        const double own = static_cast<double>(islands[id].own),
                     all = std::accumulate(gaps.begin(), gaps.end(), 0.0);
        const double valleys = inner.size() > 1 ? static_cast<double>(inner.size() - 1) : 0;
        const double reserved = std::min(valley * column, own / std::max(valleys, 1.0));
        for (std::size_t k = 0; k < inner.size(); ++k)
            gaps[k] = gaps[k] / all * (own - reserved * valleys) + (k > 0 ? reserved : 0);
        Index place = starts[id];
        double due = 0;
        auto piece = terraces[id].begin();
        for (std::size_t k = 0; k <= inner.size(); ++k) {
            due += gaps[k];
            for (; piece != terraces[id].end() && (k == inner.size() || 2 * due > pieces[*piece].count);
                 ++piece) {
                places[*piece] = std::exchange(place, place + pieces[*piece].count);
                due -= pieces[*piece].count;
            }
            if (k < inner.size()) starts[inner[k]] = std::exchange(place, place + sizes[inner[k]]);
        }
    }
    return places;
}

}  // namespace ddsfc::detail
