// What is left of each tile after merging within it, and the contacts between tiles.
#pragma once

#include "grid/regions/features.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

struct MergedTile {
    /// Its regions are numbered within the tile.
    RegionGraph graph;
    /// The region of each block on each face of the tile, in the order of for_each_on_face.
    std::array<std::vector<std::uint16_t>, 6> borders;
};

/// Calls `visit` with each block on a face of a box.
template <class Visit>
void for_each_on_face(Box box, int face, const Visit& visit) {
    if (face % 2 == 1) box.origin[face / 2] += box.sides[face / 2] - 1;
    box.sides[face / 2] = 1;
    for_each_row(box, [&](Vec3 block) {
        for (Index i = 0; i < box.sides[0]; ++i, ++block[0]) visit(block);
    });
}

/// One graph of all the tiles' regions, with the best contact for each pair that touch across a border.
RegionGraph join_tiles(std::vector<MergedTile> tiles, const Tiling& tiling, const Features& features,
                       const Lattice& lattice, const Metric& metric, Runner& runner);

}  // namespace ddsfc::detail
