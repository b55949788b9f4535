// The terraces of a field in tiles.
//
// The base order is Hilbert's curve through the whole grid, so the pieces and their places are those of the
// curve in memory. Only a piece that lies in several tiles differs: it is written one tile after the other.
#pragma once

#include "grid/methods.hpp"
#include "terraces/tiled/field.hpp"

namespace ddsfc::detail::tiled {

/// Some items of one island, in one span and one tile. Items are cells, or else blocks.
struct TilePiece {
    IslandId island;
    std::int32_t span, items, cells;
};

/// What is kept of a tile's islands, so that its pieces can be counted and written without its values.
struct TracedTile {
    Bytes pieces;  ///< Those of the tile's own islands.
    Bytes trace;   ///< The island of each item, along the base order.
};

TracedTile trace_tile(const TilePlan& plan, const TileInGrid& place, const TileIslands& tile,
                      IslandMap::Ids ids);

/// The `pieces` of a traced tile with the islands that the table gives, in the order of their spans.
std::vector<TilePiece> count_tile(std::string_view pieces, const TileTable& table);

/// Writes the grid's cells for some pieces of a traced tile, one piece after the other.
void write_tile(const TilePlan& plan, const TileInGrid& place, std::string_view trace, const TileTable& table,
                const std::vector<TilePiece>& pieces, OrderPointer cells);

struct TiledLayout {
    Numbering terraces;
    /// The pieces of the terraces in the order of the curve, and the tile of each.
    std::vector<TilePiece> pieces;
    std::vector<std::int32_t> tiles;
};

/// Runs `count_tile` on the traces that the reader's last search has kept.
using PieceCounter = std::function<std::vector<std::vector<TilePiece>>(const Numbering&)>;

/// The terrain is as for TiledField. `length` counts the cells that the mask keeps, of which there are some.
TiledLayout lay_out_tiles(const Terrain& terrain, TileReader& reader, const PieceCounter& count, Index length,
                          int levels, Runner& runner);

}  // namespace ddsfc::detail::tiled
