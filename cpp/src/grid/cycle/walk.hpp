// From the blocks' codes to the order of the cells.
#pragma once

#include "common/buffer.hpp"
#include "common/runner.hpp"
#include "grid/cycle/cycle_table.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// Cuts the merged cycle at `start` and writes it. Where every side is odd, `start` must be the last cell,
/// which lies outside the cycle. With a mask, only the cells that it keeps are written. Returns their number.
template <class Order>
Index walk_merged_cycle(Buffer<Code> codes, const Lattice& lattice, Vec3 start, Order* order, Runner& runner,
                        const std::uint8_t* mask = nullptr);

}  // namespace ddsfc::detail
