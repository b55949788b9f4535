// One tile of a grid that is too large for memory. Tiles are joined as blocks are: by links across their
// faces.
#pragma once

#include <array>

#include "ddsfc/grid.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

/// Where a link leaves the tile: through the low or high face, along `axis`, of the block that holds `cell`.
struct Port {
    std::vector<Index> cell;
    int axis;
    bool high;
};

struct Tile {
    std::vector<Index> origin;                  ///< The tile's first cell in the grid; even along every axis.
    std::vector<ChannelStatistics> statistics;  ///< Of the whole grid, one for each channel.
    std::vector<Port> ports;
};

/// Writes the tile's cycle, and returns for each port two cells, in rising order, that are neighbours on it.
/// The tile across that port returns the two cells that face them. Every side must be at least 2. If all are
/// odd, the first cell written is the last corner, and the cycle is the rest.
std::vector<std::array<Index, 2>> tile_cycle(const GridView& grid, const CurveOptions& options,
                                             const Tile& tile, std::int32_t* order);

}  // namespace ddsfc::detail
