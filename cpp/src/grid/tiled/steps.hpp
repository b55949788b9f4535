// A path as the directions of its steps, two to a byte. Tiles wait in this form until they are spliced.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail::tiled {

/// The change in flat index for one cell along each axis, fastest first. An image repeats its last.
using Strides = std::array<Index, 3>;

/// Writes `cells / 2` bytes for a path of `cells` cells, each of which shares a face with the one before.
void encode_steps(const std::int32_t* path, Index cells, const Strides& strides, std::uint8_t* steps);

/// Writes `count` cells of the path that begins at cell `start`, from place `first` on, `out_step` apart.
/// The strides may be those of a larger grid than the one in which the path was encoded.
template <class Order>
void decode_steps(const std::uint8_t* steps, const Strides& strides, Index start, Index first, Index count,
                  Order* out, Index out_step);

/// All that lies beyond one link between two blocks. It is one stretch of the path.
struct Branch {
    std::int32_t start, stop;

    bool holds(std::int32_t place) const { return start <= place && place < stop; }
};

/// The branches of at least `least` cells, by `stop`. The path must begin where `build_tile` begins it.
std::vector<Branch> find_branches(const std::int32_t* path, Index cells, const Strides& strides, Index least);

/// The place of each of the `wanted` cells on a path through the cells 0 to `cells` - 1.
std::vector<std::int32_t> places_on_path(const std::int32_t* path, Index cells,
                                         const std::vector<std::int32_t>& wanted);

}  // namespace ddsfc::detail::tiled
