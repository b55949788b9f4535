// The means of an image or a volume under squares or cubes of side 2, 4, 8 and so on.
#pragma once

#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail {

struct PyramidLevel {
    std::vector<Index> shape;   ///< Half of the level before, rounded up.
    std::vector<double> means;  ///< In C order with the channels last. NaN where all values are missing.
};

/// The levels above the grid itself, up to a single cell. The grid's mask is not used.
std::vector<PyramidLevel> pyramid(const GridView& grid, Runner& runner);

}  // namespace ddsfc::detail
