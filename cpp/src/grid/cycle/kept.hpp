// A mask by blocks, as the walk reads it.
#pragma once

#include <cstdint>

#include "common/buffer.hpp"
#include "common/runner.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// One bit for each corner of a block whose cell the mask keeps.
using KeptCorners = std::uint8_t;
constexpr KeptCorners kAllCorners = 0xff;

/// By block. `mask` has a byte for each cell, in the caller's order.
Buffer<KeptCorners> kept_corners(const std::uint8_t* mask, const Lattice& lattice, Runner& runner);

}  // namespace ddsfc::detail
