// The curves that ignore the data. Each begins at the lattice's cell (0, 0, 0).
#pragma once

#include "common/runner.hpp"
#include "ddsfc/grid.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// `method` is hilbert, morton or scanline.
template <class Order>
void write_fixed_curve(Method method, const Lattice& lattice, Order* order, Runner& runner);

}  // namespace ddsfc::detail
