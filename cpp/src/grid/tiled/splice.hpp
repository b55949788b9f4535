// From the tiles' cycles to one path, without reading a cell.
#pragma once

#include "grid/tiled/outline.hpp"

namespace ddsfc::detail::tiled {

/// The places `first` to `first + length` of a tile's path, which the curve may take backwards.
struct Piece {
    Index tile, first, length;
    bool backwards;
};

/// The curve's pieces in order. `tiles`, and their `counts` along the axes, are in C order. `graph` has
/// kMostRegions rows for each tile, of which the unused ones are ignored, and no contacts.
std::vector<Piece> splice(const std::vector<Outline>& tiles, RegionGraph graph,
                          const std::vector<Index>& counts, double alpha);

}  // namespace ddsfc::detail::tiled
