// From the tiles' cycles to one path, without reading a cell.
#pragma once

#include "grid/tiled/outline.hpp"

namespace ddsfc::detail::tiled {

/// The places `first` to `first + length` of a tile's path, which the curve may take backwards.
struct Piece {
    Index tile, first, length;
    bool backwards;
};

/// The curve's pieces in order. `counts` has the number of tiles along each axis, and both it and `tiles` are
/// in C order.
std::vector<Piece> splice(const std::vector<Outline>& tiles, const std::vector<Index>& counts, double alpha);

}  // namespace ddsfc::detail::tiled
