#include "grid/tiled/path_coder.hpp"

#include <bitset>

namespace ddsfc::detail::tiled {
namespace {

/// The slow way, for a grid with a side beyond 32 bits.
template <class Order>
void to_tile_by_dividing(const TileInGrid& place, const Order* cells, Index count, std::int32_t* within) {
    for (Index i = 0; i < count; ++i) {
        const Vec3 cell = Box{{}, place.grid}.cell_at(cells[i]);
        within[i] = place.tile.contains(cell) ? static_cast<std::int32_t>(place.tile.index_of(cell)) : -1;
    }
}

}  // namespace

template <class Order>
void TileInGrid::to_tile(const Order* cells, Index count, std::int32_t* within) const {
    if (*std::max_element(grid.begin(), grid.end()) > std::numeric_limits<std::int32_t>::max())
        return to_tile_by_dividing(*this, cells, count, within);
    const auto width = static_cast<double>(grid[0]), layer = width * static_cast<double>(grid[1]);
    std::array<std::uint32_t, 3> corner{}, sides{};
    for (int axis = 0; axis < 3; ++axis) {
        corner[axis] = static_cast<std::uint32_t>(tile.origin[axis]);
        sides[axis] = static_cast<std::uint32_t>(tile.sides[axis]);
    }
    vectorized([=, per_width = 1 / width, per_layer = 1 / layer] {
        for (Index i = 0; i < count; ++i) {
            // Dividing by multiplying vectorizes. With the half added, rounding cannot cross a whole number.
            const double cell = static_cast<double>(cells[i]) + 0.5;
            const auto deep = static_cast<std::int32_t>(cell * per_layer);
            const double in_layer = cell - deep * layer;
            const auto down = static_cast<std::int32_t>(in_layer * per_width);
            // An index before the tile's corner wraps around to a large one.
            const std::uint32_t x = static_cast<std::int32_t>(in_layer - down * width) - corner[0];
            const std::uint32_t y = down - corner[1], z = deep - corner[2];
            const bool is_inside = (int{x < sides[0]} & int{y < sides[1]} & int{z < sides[2]}) != 0;
            within[i] = is_inside ? static_cast<std::int32_t>((z * sides[1] + y) * sides[0] + x) : -1;
        }
    });
}

template void TileInGrid::to_tile(const std::int32_t*, Index, std::int32_t*) const;
template void TileInGrid::to_tile(const std::int64_t*, Index, std::int32_t*) const;

PathCoder::PathCoder(const TileInGrid& place, Index most_cells, bool is_masked, Index anchor_spacing)
    : place_(place), most_cells_(most_cells), is_masked_(is_masked), anchor_spacing_(anchor_spacing) {
    if (anchor_spacing < 2 || anchor_spacing % 2 != 0)
        refuse("anchors must lie an even number of places apart");
    if (most_cells < cells()) refuse("the tile is larger than the largest");
    mask_start_ = anchor_bytes(most_cells) + most_cells / 2;
}

/// The strides of a box with these sides, along those axes of the grid along which a curve can move.
Strides PathCoder::moves_in(const Vec3& sides) const {
    Strides moves{1, 1, 1};
    Index stride = 1, moving = 0;
    for (int axis = 0; axis < 3; stride *= sides[axis++]) {
        if (place_.grid[axis] > 1) std::fill(moves.begin() + moving++, moves.end(), stride);
    }
    return moves;
}

std::vector<std::uint8_t> PathCoder::encode(const std::int32_t* path, const std::uint8_t* kept) const {
    std::vector<std::uint8_t> encoded(bytes());
    for (Index byte = 0; byte < anchor_bytes(cells()); ++byte)
        encoded[byte] = static_cast<std::uint8_t>(path[byte / 4 * anchor_spacing_] >> (8 * (byte % 4)));
    encode_steps(path, cells(), moves_in(place_.tile.sides), encoded.data() + anchor_bytes(cells()));
    for (Index place = 0, end = is_masked_ ? cells() : 0; place < end; ++place) {
        const int bit = kept == nullptr || kept[path[place]] != 0 ? 1 : 0;
        encoded[mask_start_ + place / 8] |= static_cast<std::uint8_t>(bit << (7 - place % 8));
    }
    return encoded;
}

Index PathCoder::count_kept(const std::uint8_t* encoded, Index begin, Index end) const {
    if (!is_masked_) return end - begin;
    Index count = 0;
    vectorized([&] {
        for (; begin < end && begin % 8 != 0; ++begin) count += Index{is_kept(encoded, begin)};
        for (; begin + 8 <= end; begin += 8)
            count += static_cast<Index>(std::bitset<8>(encoded[mask_start_ + begin / 8]).count());
        for (; begin < end; ++begin) count += Index{is_kept(encoded, begin)};
    });
    return count;
}

template <class Order>
void PathCoder::decode_places(const std::uint8_t* encoded, Index first, Index count, Order* out,
                              Index out_step) const {
    const Index anchor = first / anchor_spacing_;
    Index cell = 0;
    for (int byte = 0; byte < 4; ++byte) cell |= Index{encoded[4 * anchor + byte]} << (8 * byte);
    decode_steps(encoded + anchor_bytes(cells()) + anchor * anchor_spacing_ / 2, moves_in(place_.grid),
                 Box{{}, place_.grid}.index_of(place_.tile.cell_at(cell)), first % anchor_spacing_, count,
                 out, out_step);
}

template <class Order>
void PathCoder::decode(const std::uint8_t* encoded, Index first, Index count, Order* out,
                       Index out_step) const {
    if (count == 0) return;
    if (first < 0 || first + count > cells()) refuse("the stretch is not on the tile's path");
    if (!is_masked_) return decode_places(encoded, first, count, out, out_step);
    std::vector<Order> all(std::min(anchor_spacing_, cells()));
    Index next = -first;  // Where the next kept cell goes in `out`. Those before the first are passed over.
    for (Index begin = 0; begin < cells() && next < count; begin += anchor_spacing_) {
        const Index end = std::min(begin + anchor_spacing_, cells());
        if (const Index kept = count_kept(encoded, begin, end); kept == 0 || next + kept <= 0) {
            next += kept;
            continue;
        }
        decode_places(encoded, begin, end - begin, all.data(), 1);
        for (Index place = begin; place < end && next < count; ++place) {
            if (next >= 0) out[next * out_step] = all[place - begin];
            next += Index{is_kept(encoded, place)};
        }
    }
    if (next < count) refuse("the stretch is not on the tile's path");
}

template void PathCoder::decode(const std::uint8_t*, Index, Index, std::int32_t*, Index) const;
template void PathCoder::decode(const std::uint8_t*, Index, Index, std::int64_t*, Index) const;

}  // namespace ddsfc::detail::tiled
