// What gives all tiles one scale: each channel's extremes and moments, first of a tile, then of the grid.
//
// Extremes are a grid of shape (1, 2), lowest and highest, in the values' own type. No other type holds every
// value exactly, and a Field over them has the same scale as one over the values.
#pragma once

#include <vector>

#include "grid/tiled/survey.hpp"

namespace ddsfc::detail::tiled {

/// Of one channel's numbers, as a Field scales them.
struct Moments {
    double count, mean, variance;
};

/// Writes the tile's extremes, and the moments of a sample for each channel. They are on the tile's own
/// linear scale, or on that of `whole`.
void summarize(const GridView& tile, const WholeScale* whole, void* extremes, Moments* moments);

/// The same for the grid. `tile_extremes` has a row for each tile, and `tile_moments` the tiles one by one.
void combine(const GridView& tile_extremes, const Moments* tile_moments, void* extremes, Moments* moments);

}  // namespace ddsfc::detail::tiled
