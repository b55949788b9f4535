// Reads values in a curve's order.
#pragma once

#include <cstddef>
#include <cstring>

#include "common/checks.hpp"
#include "common/runner.hpp"

namespace ddsfc::detail {

/// A C-order table whose items are 1, 2, 4 or 8 bytes long.
struct Rows {
    const std::byte* data;
    Index count;
    Index length;
    Index item_size;
};

template <Index kSize, class Order>
void gather_items(const std::byte* row, Index row_length, const Order* order, Index count, std::byte* out) {
    for (Index i = 0; i < count; ++i) {
        const Index cell = order[i];
        if (cell < 0 || cell >= row_length) throw std::out_of_range("the order has a cell outside the grid");
        std::memcpy(out + i * kSize, row + cell * kSize, kSize);
    }
}

/// Writes `rows[r][order[i]]` to `out[r][i]`.
template <class Order>
void gather(const Rows& rows, const Order* order, Index length, std::byte* out, const Execution& execution) {
    auto* copy = &gather_items<1, Order>;
    if (rows.item_size == 2) copy = &gather_items<2, Order>;
    if (rows.item_size == 4) copy = &gather_items<4, Order>;
    if (rows.item_size == 8) copy = &gather_items<8, Order>;
    if (rows.item_size != 1 && copy == &gather_items<1, Order>)
        refuse("items must be 1, 2, 4 or 8 bytes long");
    Runner(execution).for_ranges(rows.count * length, Index{1} << 19, [&](Index begin, Index end) {
        while (begin < end) {
            const Index row = begin / length;
            const Index count = std::min(end, (row + 1) * length) - begin;
            copy(rows.data + row * rows.length * rows.item_size, rows.length, order + begin % length, count,
                 out + begin * rows.item_size);
            begin += count;
        }
    });
}

}  // namespace ddsfc::detail
