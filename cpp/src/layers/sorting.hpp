// Sorting the series of many places at once, by Batcher's merge exchange. Which pairs it compares does not
// depend on the values, so it vectorizes across the places.
#pragma once

#include "common/bits.hpp"
#include "layers/source.hpp"

namespace ddsfc::detail::layers {

/// A row for each member, with its values at the places of a batch.
template <class T>
using SeriesOf = std::vector<std::array<T, kBatch>>;

template <class T>
void order_pair(T* __restrict lower, T* __restrict higher) {
    for (Index i = 0; i < kBatch; ++i) {
        const T a = lower[i], b = higher[i];
        lower[i] = a < b ? a : b;
        higher[i] = b < a ? a : b;
    }
}

/// Calls `exchange(lower, higher)` for each pair of rows that must be put in order to sort two or more.
template <class Exchange>
void for_each_exchange(Index rows, const Exchange& exchange) {
    const Index top = Index{1} << highest_bit(rows - 1);
    for (Index bit = top; bit > 0; bit /= 2) {
        for (Index reach = 2 * top; reach > bit; reach /= 2) {
            const bool is_first = reach == 2 * top;
            const Index distance = is_first ? bit : reach - bit;
            for (Index run = is_first ? 0 : bit; run + distance < rows; run += 2 * bit) {
                for (Index k = run; k < std::min(run + bit, rows - distance); ++k) exchange(k, k + distance);
            }
        }
    }
}

/// Makes missing values infinite, so that sorting puts them last.
template <class T>
void put_missing_last(SeriesOf<T>& series) {
    for (auto& row : series) {
        for (T& value : row) value = is_number(value) ? value : std::numeric_limits<T>::infinity();
    }
}

/// How many members have a value at each place.
template <class T>
std::array<std::int32_t, kBatch> count_known(const SeriesOf<T>& series) {
    std::array<std::int32_t, kBatch> known{};
    for (const auto& row : series) {
        for (Index i = 0; i < kBatch; ++i) known[i] += is_number(row[i]) ? 1 : 0;
    }
    return known;
}

/// The median of the members that have a value at each place, or NaN where none has.
inline Row median_of(Batch series) {
    const auto known = count_known(series);
    put_missing_last(series);
    for_each_exchange(static_cast<Index>(series.size()), [&](Index lower, Index higher) {
        order_pair(series[lower].data(), series[higher].data());
    });
    Row median;
    for (Index i = 0; i < kBatch; ++i)
        median[i] = known[i] > 0 ? series[(known[i] - 1) / 2][i] / 2 + series[known[i] / 2][i] / 2 : kNaN;
    return median;
}

}  // namespace ddsfc::detail::layers
