// The checks on what callers pass to the grid methods.
#pragma once

#include "ddsfc/grid.hpp"

namespace ddsfc::detail {

/// Returns the number of cells, or throws std::invalid_argument naming what is wrong.
Index check_arguments(const GridView& grid, const CurveOptions& options);

}  // namespace ddsfc::detail
