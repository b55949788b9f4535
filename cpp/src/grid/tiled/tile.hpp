// One tile of a grid that is too large for memory. Tiles are joined as blocks are: by links across their
// faces.
#pragma once

#include "grid/tiled/outline.hpp"

namespace ddsfc::detail::tiled {

/// The grid of which a tile is a part.
struct Whole {
    std::vector<Index> shape;
    Survey survey;
    std::vector<Moments> moments;
};

/// Writes the cycle of a tile of fewer than 2^31 cells, whose first cell is at `origin` in the whole.
/// Every side must be at least 2, and even unless it ends with the whole's. If all are odd, the first cell
/// written is the last corner, and the cycle is the rest. Unless `may_detach`, the tile is one region.
/// Returns its regions, and fills the zeroed `outline`.
RegionGraph build_tile(const GridView& tile, const std::vector<Index>& origin, const Whole& whole,
                       const CurveOptions& options, bool may_detach, std::int32_t* path, Outline& outline);

}  // namespace ddsfc::detail::tiled
