// Modified band depth (López-Pintado and Romo 2009), with exact ties.
//
// A member lies outside the band of a pair where both are strictly below it, or both strictly above. So at
// one cell it misses C(below, 2) + C(above, 2) of the C(n, 2) bands of the n members that have a value. The
// pairs are counted as integers, and values are compared in their own type: equally deep members get equal
// depths, whatever the order of the cells.
#include "ensemble/members.hpp"
#include "layers/sorting.hpp"

namespace ddsfc::detail::ensemble {
namespace {

using layers::kBatch;
using layers::SeriesOf;
using Counts = std::array<std::int32_t, kBatch>;

/// An integer as wide as T, so that a vector register holds as many of the one as of the other.
template <class T>
using Alike =
    std::conditional_t<sizeof(T) <= 2, std::conditional_t<sizeof(T) == 1, std::uint8_t, std::uint16_t>,
                       std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>>;

/// Up to so many members, comparing every pair beats sorting each cell.
template <class T>
constexpr Index kFewMembers = sizeof(T) <= 2 ? 255 : 64;

/// Twice the number of pairs among so many.
std::uint64_t ordered_pairs(std::uint32_t members) { return std::uint64_t{members} * (members - 1); }

/// Counts a row at each cell where it lies strictly below the value, or strictly above it.
template <class T>
void compare_row(const T* __restrict row, const T* __restrict values, Alike<T>* __restrict below,
                 Alike<T>* __restrict above) {
    DDSFC_KEEP_LOOP
    for (Index i = 0; i < kBatch; ++i) below[i] += static_cast<Alike<T>>(row[i] < values[i]);
    DDSFC_KEEP_LOOP
    for (Index i = 0; i < kBatch; ++i) above[i] += static_cast<Alike<T>>(row[i] > values[i]);
}

// Both ways of counting add twice the missed bands to `outside`. They take a batch whose missing values are
// NaN, and at each cell the number of members that have a value, which is 0 past the last cell.

template <class T>
void count_by_comparing(const SeriesOf<T>& series, const Counts& counted, std::vector<Index>& outside) {
    for (std::size_t member = 0; member < series.size(); ++member) {
        const std::array<T, kBatch> values = series[member];
        std::array<Alike<T>, kBatch> below{}, above{};
        for (const auto& row : series) compare_row(row.data(), values.data(), below.data(), above.data());
        std::int32_t missed = 0;
        for (Index i = 0; i < kBatch; ++i) {
            const auto b = static_cast<std::int32_t>(below[i]), a = static_cast<std::int32_t>(above[i]);
            missed += counted[i] > 0 ? b * (b - 1) + a * (a - 1) : 0;
        }
        outside[member] += missed;
    }
}

/// Puts two rows in order at each cell, and moves the numbers of their members along.
template <class T>
void order_with_members(T* __restrict lower, T* __restrict higher, Alike<T>* __restrict lower_members,
                        Alike<T>* __restrict higher_members) {
    for (Index i = 0; i < kBatch; ++i) {
        const Alike<T> change =
            (lower_members[i] ^ higher_members[i]) & (higher[i] < lower[i] ? ~Alike<T>{} : 0);
        lower_members[i] ^= change;
        higher_members[i] ^= change;
    }
    layers::order_pair(lower, higher);
}

/// It sorts `series`. Equal values then form a run, and all of a run miss the same pairs.
template <class T>
void count_by_sorting(SeriesOf<T>& series, const Counts& counted, std::vector<Index>& outside) {
    const auto count = static_cast<std::int32_t>(series.size());
    SeriesOf<Alike<T>> members(count);
    for (std::int32_t member = 0; member < count; ++member) members[member].fill(member);
    layers::put_missing_last(series);
    layers::for_each_exchange(count, [&](Index a, Index b) {
        order_with_members(series[a].data(), series[b].data(), members[a].data(), members[b].data());
    });
    SeriesOf<std::int32_t> below(count);
    for (std::int32_t k = 1; k < count; ++k) {
        for (Index i = 0; i < kBatch; ++i) {
            const std::int32_t in_run = below[k - 1][i];
            below[k][i] = series[k][i] == series[k - 1][i] ? in_run : k;
        }
    }
    Counts run_end = counted;
    for (std::int32_t k = count - 1; k >= 0; --k) {
        std::array<std::uint64_t, kBatch> missed{};
        for (Index i = 0; i < kBatch; ++i) {
            const std::uint64_t pairs = ordered_pairs(below[k][i]) + ordered_pairs(counted[i] - run_end[i]);
            missed[i] = k < counted[i] ? pairs : 0;
            run_end[i] = below[k][i] == k ? std::min(k, run_end[i]) : run_end[i];
        }
        for (Index i = 0; i < kBatch; ++i) outside[members[k][i]] += static_cast<Index>(missed[i]);
    }
}

/// Adds twice the counts of the first `cells` cells of a batch, in which missing values are NaN.
template <class T>
void tally_batch(SeriesOf<T>& series, Index cells, Tally& tally) {
    const auto members = static_cast<Index>(series.size());
    Counts counted = layers::count_known(series);
    for (Index i = 0; i < kBatch; ++i) counted[i] = i < cells ? counted[i] : 0;
    std::array<Index, kBatch> pairs{};
    for (Index i = 0; i < kBatch; ++i) pairs[i] = static_cast<Index>(ordered_pairs(counted[i]));
    for (Index member = 0; member < members; ++member) {
        Index examined = 0;
        for (Index i = 0; i < kBatch; ++i) examined += pairs[i] * Index{is_number(series[member][i])};
        tally.examined[member] += examined;
    }
    if constexpr (sizeof(T) >= 4) {
        if (members > kFewMembers<T>) return count_by_sorting(series, counted, tally.outside);
    }
    count_by_comparing(series, counted, tally.outside);
}

/// `Key` is the type in which the table's values of type T are compared.
template <class T, class Key>
void tally_table(const layers::Table& table, Index members, Index cells, Tally& tally) {
    SeriesOf<Key> series(members);
    for (Index first = 0; first < cells; first += kBatch) {
        const Index count = std::min(kBatch, cells - first);
        vectorized([&] {
            for (Index member = 0; member < members; ++member) {
                const T* const values = static_cast<const T*>(table.data) + member * table.layer_stride;
                for (Index i = 0; i < count; ++i) {
                    const auto value = static_cast<Key>(values[(first + i) * table.place_stride]);
                    series[member][i] = is_number(value) ? value : std::numeric_limits<Key>::quiet_NaN();
                }
            }
            tally_batch(series, count, tally);
        });
    }
}

}  // namespace

Tally tally_pair_bands(const Members& members) {
    Tally tally{std::vector<Index>(members.count), std::vector<Index>(members.count)};
    members.read([&](const layers::Table& table, Index cells) {
        with_type(table.scalar, [&](auto type) {
            using T = decltype(type);
            if (members.count <= kFewMembers<T>) return tally_table<T, T>(table, members.count, cells, tally);
            // A narrower integer could not number the members.
            tally_table<T, std::conditional_t<sizeof(T) <= 2, float, T>>(table, members.count, cells, tally);
        });
    });
    for (Index& pairs : tally.outside) pairs /= 2;
    for (Index& pairs : tally.examined) pairs /= 2;
    return tally;
}

}  // namespace ddsfc::detail::ensemble
