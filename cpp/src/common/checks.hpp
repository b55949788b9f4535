// The checks on what callers pass that all algorithms share. Each check throws std::invalid_argument.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/simd.hpp"
#include "ddsfc/tree.hpp"

namespace ddsfc::detail {

[[noreturn]] inline void refuse(const std::string& message) { throw std::invalid_argument(message); }

/// "(4, 8)", for messages.
std::string quote(const std::vector<Index>& numbers);
std::string quote(double number, int digits = 15);

void check_share(double share, const std::string& name);
void check_scale(Scale scale);

/// Returns the cells of a shape with two or three sides, which must not exceed `most`.
Index check_shape(const std::vector<Index>& shape, Index most);

/// Returns the number of cells.
Index check_grid(const GridView& grid);

/// Throws unless the table has data, `rows` rows and at least one column.
void check_table(const TableView& table, Index rows, const std::string& name, const std::string& row_name);

/// Whether the numbers lie from 0 up to, but without, `end`, which is positive.
template <class Number>
bool are_all_below(const Number* numbers, Index count, Index end) {
    bool are_below = false;
    vectorized([&] {
        Number low = 0, high = 0;
        for (Index i = 0; i < count; ++i) {
            low = std::min(low, numbers[i]);
            high = std::max(high, numbers[i]);
        }
        are_below = low >= 0 && high < end;
    });
    return are_below;
}

}  // namespace ddsfc::detail
