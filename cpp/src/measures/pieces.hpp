// What the sums over signals and over paths share: pieces that fit the cache, and adding in a fixed order.
#pragma once

#include <array>
#include <functional>
#include <numeric>

#include "common/simd.hpp"
#include "common/values.hpp"
#include "measures/lagged.hpp"

namespace ddsfc::detail::measures {

constexpr Index kTaskSize = Index{1} << 18;
constexpr Index kPieceSize = 2048;
constexpr Index kLanes = 16;

/// Folds `term(i)` into a few results side by side, which lets the loop vectorize without changing its order.
template <class Term, class Fold>
double fold(Index count, double start, const Term& term, const Fold& combine) {
    std::array<double, kLanes> lanes{};
    lanes.fill(start);
    Index i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        DDSFC_KEEP_LOOP
        for (Index lane = 0; lane < kLanes; ++lane) lanes[lane] = combine(lanes[lane], term(i + lane));
    }
    for (; i < count; ++i) lanes[0] = combine(lanes[0], term(i));
    return std::accumulate(lanes.begin(), lanes.end(), start, combine);
}

template <class Term>
double sum(Index count, const Term& term) {
    return fold(count, 0, term, std::plus<double>());
}

/// Leaves out NaN.
inline Range range_of(const double* values, Index count) {
    const auto value = [values](Index i) { return values[i]; };
    return {fold(count, kInfinity, value, [](double low, double x) { return x < low ? x : low; }),
            fold(count, -kInfinity, value, [](double high, double x) { return x > high ? x : high; })};
}

inline void add_to(std::vector<double>& sums, const std::vector<double>& more) {
    sums.resize(more.size());
    for (std::size_t i = 0; i < more.size(); ++i) sums[i] += more[i];
}

/// The results of `task(begin, end)` on consecutive ranges that cover `count`, each some whole pieces long.
template <class Task>
auto by_tasks(Index count, Index piece, Runner& runner, const Task& task) {
    const Index grain = piece * std::max<Index>(kTaskSize / piece, 1);
    std::vector<decltype(task(0, 0))> results((count + grain - 1) / grain);
    runner.for_ranges(count, grain,
                      [&](Index begin, Index end) { results[begin / grain] = task(begin, end); });
    return results;
}

/// The count, the mean and the sum of squared differences from it, of the numbers in some pieces.
struct Moments {
    double count = 0, mean = 0, squares = 0;

    /// By the formula of Chan, Golub and LeVeque (1979), which takes no difference of large sums.
    template <class T>
    void add(const T* values, Index size) {
        const auto known = [values](Index i) { return !std::isnan(values[i]); };
        const double more = sum(size, [&](Index i) { return known(i) ? 1.0 : 0.0; });
        if (more == 0) return;
        const double own = sum(size, [&](Index i) { return known(i) ? double(values[i]) : 0.0; }) / more;
        squares += sum(size, [&](Index i) { return known(i) ? (values[i] - own) * (values[i] - own) : 0.0; });
        squares += (own - mean) * (own - mean) * (count * more / (count + more));
        mean += (own - mean) * (more / (count + more));
        count += more;
    }

    void write(double* three) const { three[0] = count, three[1] = mean, three[2] = squares; }
};

}  // namespace ddsfc::detail::measures
