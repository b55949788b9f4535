// The connected region in which a field of differences has most of its large values of one sign.
#pragma once

#include <optional>
#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail::display {

/// Differences in C order, on a grid with any number of axes. Missing ones are NaN, and none is infinite.
struct Differences {
    const double* values;
    std::vector<Index> shape;
};

/// Sets a flag for each cell, which says whether it lies in the region. That is empty if all values are 0.
void mark_largest_region(const Differences& field, bool* flags);

/// The flat index of a cell well inside the region, if there is one.
std::optional<Index> largest_difference(const Differences& field);

}  // namespace ddsfc::detail::display
