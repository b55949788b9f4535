// A curve as a chain of segments, and Ward's cost of merging two of them.
#pragma once

#include <vector>

#include "common/runner.hpp"
#include "segments/touching.hpp"

namespace ddsfc::detail::segments {

struct Chain {
    Index channels = 1;
    /// Where each segment begins, and where the last one ends.
    std::vector<Index> bounds{0};
    /// `channels` for each segment.
    // NOLINTNEXTLINE(readability-redundant-member-init): it spares shorter brace lists a warning.
    std::vector<double> means = {};

    Index size() const { return static_cast<Index>(bounds.size()) - 1; }
    double* mean(Index segment) { return &means[segment * channels]; }
    const double* mean(Index segment) const { return &means[segment * channels]; }

    /// `next` has the ends of its segments, but not their beginning, among its bounds.
    void append(const Chain& next) {
        bounds.insert(bounds.end(), next.bounds.begin(), next.bounds.end());
        means.insert(means.end(), next.means.begin(), next.means.end());
    }
};

inline double ward_weight(double a_size, double b_size) { return a_size * b_size / (a_size + b_size); }

/// How much merging raises the sum of squared differences from the means (Ward 1963).
inline double ward_cost(const double* a, Index a_size, const double* b, Index b_size, Index channels) {
    double squares = 0;
    for (Index c = 0; c < channels; ++c) squares += (a[c] - b[c]) * (a[c] - b[c]);
    return squares * ward_weight(static_cast<double>(a_size), static_cast<double>(b_size));
}

/// `a` becomes the mean of both. Equal means stay exactly as they are.
inline void merge_means(double* a, Index a_size, const double* b, Index b_size, Index channels) {
    const double share = static_cast<double>(b_size) / static_cast<double>(a_size + b_size);
    for (Index c = 0; c < channels; ++c) a[c] += share * (b[c] - a[c]);
}

/// Merges all of a chain's segments, and returns the last `most` merges, or all, as cuts.
Cuts cut_chain(const Chain& chain, Index most, Touching& touching, Runner& runner);

}  // namespace ddsfc::detail::segments
