// Region merging gives a spanning tree of all the tiles' regions. Two of one tile join by restoring their
// detached link, and two of different tiles by a new link, which takes an edge out of each cycle and joins
// their ends. Links only change which cell follows which at a few places, so the curve is a list of pieces.
#include "grid/tiled/splice.hpp"

#include <cstdlib>
#include <map>
#include <tuple>

#include "regions/merger.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// The first or last cell of a piece. Sorted, the two ends of each piece stand side by side.
struct End {
    Index tile, place;
    bool last;

    bool operator<(const End& other) const {
        return std::tie(tile, place, last) < std::tie(other.tile, other.place, other.last);
    }
};

/// For each end, the one that follows it on the curve.
using Mates = std::map<End, End>;

void mate(Mates& mates, const End& a, const End& b) {
    mates[a] = b;
    mates[b] = a;
}

/// The two ends that taking a port's edge out of the cycle leaves.
std::array<End, 2> ends_of(const std::vector<Outline>& tiles, Index tile, int face, int port) {
    const auto [a, b] = tiles[tile].ports[face][port].places;
    const bool forwards = b == a + 1 || b < a - 1;  // Or from the path's last cell round to its first.
    return {{{tile, a, forwards}, {tile, b, !forwards}}};
}

/// For each pair of regions that touch across the face, the port whose cells are most like them.
std::map<std::pair<RegionId, RegionId>, int> best_ports(const Outline& lower, const Outline& upper,
                                                        int face) {
    const auto &own = lower.ports[face], &facing = upper.ports[face ^ 1];
    const auto unlikeness = [&](int port) { return own[port].unlikeness + facing[port].unlikeness; };
    std::map<std::pair<RegionId, RegionId>, int> best;
    for (int port = 0; port < lower.port_counts[face]; ++port) {
        int& chosen = best.try_emplace({own[port].region, facing[port].region}, port).first->second;
        if (unlikeness(port) <= unlikeness(chosen)) chosen = port;
    }
    return best;
}

Mates join_regions(const std::vector<Outline>& tiles, RegionGraph graph, const std::vector<Index>& counts,
                   double alpha) {
    const int ndim = static_cast<int>(counts.size());
    const std::vector<Index> strides = c_strides(counts);
    Mates mates;
    std::vector<std::array<End, 4>> joins;  // By tag: the two pairs of ends that a join would mate.
    const auto offer = [&](Index a, Index b, const std::array<End, 4>& ends) {
        graph.contacts.push_back(
            {static_cast<RegionId>(a), static_cast<RegionId>(b), static_cast<Index>(joins.size())});
        joins.push_back(ends);
    };
    for (Index tile = 0; tile < static_cast<Index>(tiles.size()); ++tile) {
        const Outline& outline = tiles[tile];
        mate(mates, {tile, outline.cells - 1, true}, {tile, outline.cells % 2, false});
        for (int link = 0; link < outline.detached_count; ++link) {
            const auto [start, stop] = outline.detached_links[link].branch;
            const End before{tile, start - 1, true}, first{tile, start, false};
            const End last{tile, stop - 1, true}, after{tile, stop, false};
            mate(mates, before, after);
            mate(mates, last, first);
            offer(kMostRegions * tile + link, kMostRegions * tile + outline.detached_links[link].parent,
                  {before, first, last, after});
        }
        for (int axis = 0; axis < ndim; ++axis) {
            const int face = face_of(axis, true);
            if (outline.port_counts[face] == 0) continue;
            const Index next = tile + strides[ndim - 1 - axis];
            for (const auto& [regions, port] : best_ports(outline, tiles[next], face)) {
                const auto [a, b] = ends_of(tiles, tile, face, port);
                const auto [c, d] = ends_of(tiles, next, face ^ 1, port);
                offer(kMostRegions * tile + regions.first, kMostRegions * next + regions.second,
                      {a, c, b, d});
            }
        }
    }
    Merger merger(Metric::of_blocks(alpha, ndim));
    for (const Contact& join : merger.merge(graph)) {
        mate(mates, joins[join.tag][0], joins[join.tag][1]);
        mate(mates, joins[join.tag][2], joins[join.tag][3]);
    }
    return mates;
}

}  // namespace

std::vector<Piece> splice(const std::vector<Outline>& tiles, RegionGraph graph,
                          const std::vector<Index>& counts, double alpha) {
    const Mates mates = join_regions(tiles, std::move(graph), counts, alpha);
    std::vector<Piece> pieces;
    End end{0, 0, false};
    if (tiles.back().cells % 2 == 1) {  // The curve begins at the corner that lies outside the cycle.
        end = {static_cast<Index>(tiles.size()) - 1, 1, false};
        pieces.push_back({end.tile, 0, 1, false});
    }
    for (std::size_t i = 0; i < mates.size() / 2; ++i) {
        const auto& [other, next] = *std::next(mates.find(end), end.last ? -1 : 1);
        pieces.push_back(
            {end.tile, std::min(end.place, other.place), std::abs(other.place - end.place) + 1, end.last});
        end = next;
    }
    return pieces;
}

}  // namespace ddsfc::detail::tiled
