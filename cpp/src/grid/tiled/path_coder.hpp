// A tile's path between building and splicing, as bytes of which any stretch can be decoded.
//
// First come the anchors: the cell at every so many places, in 32 bits with the low byte first. All steps
// follow, padded to the size of the largest tile. Where the grid has a mask, a bit for each place comes last,
// the high bit of a byte first, which says whether its cell is kept.
#pragma once

#include "common/box.hpp"
#include "grid/tiled/steps.hpp"

namespace ddsfc::detail::tiled {

/// A tile's place in its grid.
struct TileInGrid {
    Box tile;
    Vec3 grid;

    /// Writes the tile's flat index for each of the grid's, or -1 for a cell outside the tile.
    template <class Order>
    void to_tile(const Order* cells, Index count, std::int32_t* within) const;
};

class PathCoder {
public:
    /// `most_cells` is the size of the largest tile. `anchor_spacing` must be even.
    PathCoder(const TileInGrid& place, Index most_cells, bool is_masked, Index anchor_spacing);

    Index cells() const { return place_.tile.cells(); }
    Index bytes() const { return mask_start_ + (is_masked_ ? (most_cells_ + 7) / 8 : 0); }

    /// `path` holds the tile's flat indices. `kept` is null, which keeps all, or has a byte for each cell.
    std::vector<std::uint8_t> encode(const std::int32_t* path, const std::uint8_t* kept) const;

    /// How many cells are kept at the places from `begin` to `end`.
    Index count_kept(const std::uint8_t* encoded, Index begin, Index end) const;

    /// Writes `count` of the path's kept cells, from the `first` of those on, `out_step` apart. They are flat
    /// indices of the grid.
    template <class Order>
    void decode(const std::uint8_t* encoded, Index first, Index count, Order* out, Index out_step) const;

private:
    Index anchor_bytes(Index cells) const { return 4 * ((cells + anchor_spacing_ - 1) / anchor_spacing_); }
    bool is_kept(const std::uint8_t* encoded, Index place) const {
        return (encoded[mask_start_ + place / 8] >> (7 - place % 8) & 1) != 0;
    }
    Strides moves_in(const Vec3& sides) const;

    /// `decode`, where every place counts, kept or not.
    template <class Order>
    void decode_places(const std::uint8_t* encoded, Index first, Index count, Order* out,
                       Index out_step) const;

    TileInGrid place_;
    Index most_cells_;
    bool is_masked_;
    Index anchor_spacing_, mask_start_;
};

}  // namespace ddsfc::detail::tiled
