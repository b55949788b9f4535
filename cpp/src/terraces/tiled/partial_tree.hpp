// The islands of a box of tiles, and the joining of such boxes.
//
// An island that touches no open face is complete. If it is too small or too faint, it is dissolved at once,
// so a box keeps little more than its faces. Boxes are joined two at a time until one holds the whole grid.
#pragma once

#include "terraces/tiled/tile.hpp"

namespace ddsfc::detail::tiled {

/// Consecutive cells of a face that have one innermost island, which is -1 for any root.
struct FaceRun {
    IslandId island;
    std::int32_t length;
};

/// A tile's face whose other side is not in the box yet. Both sides have the same key.
struct OpenFace {
    Index key;
    std::vector<FaceRun> runs;
};

/// What an island of a single tile has become, and what its parent in that tile has. Where the two are the
/// same they stay so, and no origin is kept.
struct Origin {
    std::int32_t tile;
    IslandId in_tile, island;
    IslandId outer;  ///< -1 for a root.
};

struct PartialTree {
    FoundIslands found;
    std::vector<OpenFace> faces;
    std::vector<Origin> origins;

    Bytes encoded() const;
    static PartialTree decoded(std::string_view bytes);
};

/// The tree of the tile with this number. `ids` are those of its islands' map.
PartialTree tree_of_tile(const TilePlan& plan, const TileInGrid& place, std::int32_t number,
                         const TileIslands& tile, IslandMap::Ids ids);

PartialTree join(const TilePlan& plan, std::vector<PartialTree> parts);

/// For each of so many tiles, the table that gives its islands the numbers `by_island` of the whole grid's.
std::vector<TileTable> tables_of(const std::vector<Origin>& origins, Index tiles,
                                 const std::vector<std::int32_t>& by_island);

}  // namespace ddsfc::detail::tiled
