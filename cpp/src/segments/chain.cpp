// Merging strictly by cost takes a queue, which on millions of cells would spend its time waiting for memory.
// The first merges therefore run in sweeps along the curve. Each makes the merges below a limit, the median
// cost of the sweep before, so the order of the merges is that of the queue up to the step between limits.
#include "segments/chain.hpp"

#include <algorithm>

#include "segments/spans.hpp"

namespace ddsfc::detail::segments {
namespace {

/// The queue for this many segments stays in the processor's cache.
constexpr Index kMostInQueue = Index{1} << 17;
/// A curve this many times as long is first merged in spans.
constexpr Index kLong = 8;
constexpr Index kSampledPairs = 4096;
constexpr Index kReportEvery = Index{1} << 16;
constexpr double kNoMerge = -1;

struct Segments {
    const Chain& chain;

    Index size() const { return chain.size(); }
    Index bound(Index segment) const { return chain.bounds[segment]; }
    void read(Index segment, double* mean) const {
        std::copy_n(&chain.means[segment * chain.channels], chain.channels, mean);
    }
};

/// The median cost of the neighbours that touch, from a sample.
template <class Source>
double median_cost(const Source& source, Index channels, Touching& touching) {
    std::vector<double> costs, a(channels), b(channels);
    // An odd step does not fall in with the powers of two in a curve.
    for (Index i = 1; i < source.size(); i += (source.size() / kSampledPairs) | 1) {
        const Index begin = source.bound(i - 1), cut = source.bound(i), end = source.bound(i + 1);
        if (!touching.touch(begin, cut, end)) continue;
        source.read(i - 1, a.data());
        source.read(i, b.data());
        costs.push_back(ward_cost(a.data(), cut - begin, b.data(), end - cut, channels));
    }
    if (costs.empty()) return kNoMerge;
    const auto middle = costs.begin() + static_cast<Index>(costs.size() / 2);
    std::nth_element(costs.begin(), middle, costs.end());
    return *middle;
}

/// Merges neighbours that touch and cost at most `limit`, unless the later one is closer to its successor.
template <class Source>
Chain sweep(const Source& source, Index channels, double limit, Index least, Touching& touching,
            Runner& runner) {
    Chain chain{channels};
    // Pages that stay unused cost nothing, and growing would need the old and the new array at once.
    chain.bounds.reserve(source.size() + 1);
    chain.means.reserve(source.size() * channels);
    std::vector<double> next(channels);
    source.read(0, next.data());
    for (Index i = 0, spare = source.size() - least; i < source.size(); ++i) {
        if (i % kReportEvery == 0) runner.report(i, source.size());
        const Index end = source.bound(i + 1);
        chain.bounds.push_back(end);
        for (const double value : next) chain.means.push_back(value);
        const Index next_size = i + 1 < source.size() ? source.bound(i + 2) - end : 0;
        if (next_size > 0) source.read(i + 1, next.data());

        for (Index last = chain.size() - 1; last > 0 && spare > 0; --last, --spare) {
            const Index begin = chain.bounds[last - 1], cut = chain.bounds[last];
            double *before = chain.mean(last - 1), *mean = chain.mean(last);
            const double cost = ward_cost(before, cut - begin, mean, end - cut, channels);
            if (cost > limit) break;
            if (cost > 0 && next_size > 0 &&
                ward_cost(mean, end - cut, next.data(), next_size, channels) < cost &&
                touching.touch(cut, end, end + next_size))
                break;
            if (!touching.touch(begin, cut, end)) break;
            merge_means(before, cut - begin, mean, end - cut, channels);
            chain.bounds.pop_back();
            chain.bounds.back() = end;
            chain.means.resize(last * channels);
        }
    }
    return chain;
}

}  // namespace

Chain first_chain(const Places& places, Index least, Touching& touching, Runner& runner) {
    const Index length = places.size(), channels = places.channels();
    const Index enough = std::max(kMostInQueue, 4 * least);
    Chain chain;
    if (length > kLong * enough) {
        chain = merge_spans(places, 2 * enough, touching, runner.part(0.9));
    } else {
        const double limit = length > enough ? median_cost(places, channels, touching) : kNoMerge;
        chain = sweep(places, channels, limit, least, touching, runner.part(0.5));
    }
    // Where a sweep gains under a tenth, as on scattered cells, the queue does better.
    for (Index before = length; chain.size() > enough && chain.size() < before - before / 10;) {
        before = chain.size();
        const Segments segments{chain};
        chain = sweep(segments, channels, median_cost(segments, channels, touching), least, touching,
                      runner.part(0.5 * static_cast<double>(before) / static_cast<double>(length)));
    }
    return chain;
}

}  // namespace ddsfc::detail::segments
