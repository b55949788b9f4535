// Hilbert's curve through points that lie on no grid.
#pragma once

#include <vector>

#include "common/checks.hpp"
#include "common/runner.hpp"

namespace ddsfc::detail {

/// The rows of `points`, which hold x, y and perhaps z, in the order in which `write_hilbert` would visit
/// them on a grid of 65,536 cells a side over their bounding square or cube. Points in one cell keep their
/// order. Throws unless there are 2 or 3 columns of finite numbers.
std::vector<Index> hilbert_order(const TableView& points, Runner& runner);

}  // namespace ddsfc::detail
