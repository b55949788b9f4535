// A *span* is a stretch of the curve that fits the cache. It is merged in passes, which have no branch that
// depends on the values. Each joins the pairs that cost no more than its limit, nor than the next pair. The
// limits are the medians that the same passes meet in a sample, so all spans merge to the same cost.
#include "segments/spans.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "common/rank_select.hpp"
#include "common/simd.hpp"
#include "common/unroll.hpp"

namespace ddsfc::detail::segments {
namespace {

constexpr Index kSpanValues = Index{1} << 13;
constexpr Index kLeastSpan = 4096;
constexpr Index kSampledSpans = 64, kSampledSpan = 2048;
constexpr Index kMostShrinking = 64;
constexpr std::size_t kMostPasses = 24;
constexpr double kNever = std::numeric_limits<double>::infinity();

/// The first zero among the bytes from `begin` up to `end`, which are 0 or 1. It is at least `end` if there
/// is none.
Index next_zero(const std::uint8_t* bytes, Index begin, Index end) {
    constexpr std::uint64_t kOnes = 0x0101010101010101U;
    for (; begin + 8 <= end; begin += 8) {
        std::uint64_t word = 0;
        unroll<8>([&, at = bytes + begin](auto i) { word |= std::uint64_t{at[i]} << 8 * i; });
        if (word != kOnes) return begin + lowest_bit(word ^ kOnes) / 8;
    }
    while (begin < end && bytes[begin] != 0) ++begin;
    return begin;
}

class Span {
public:
    Span(const Places& places, const Touching& touching, Index room)
        : places_(places),
          touching_(touching),
          room_(room + 1),
          bounds_(room_),
          apart_(room_),
          flags_(room_),
          costs_(room_),
          firsts_(room_),
          means_(room_ * places.channels()) {}

    Index size() const { return size_; }

    /// Makes each place a segment.
    void load(Index first, Index count) {
        begin(first, count);
        size_ = count;
        std::iota(bounds_.begin(), bounds_.begin() + count + 1, 0);
        std::transform(flags_.begin(), flags_.begin() + count, apart_.begin(),
                       [](std::uint8_t touches) { return 1 - touches; });
        for (Index c = 0; c < places_.channels(); ++c) places_.read(first, count, c, &means_[c * room_]);
    }

    /// Makes a segment of each run of up to `longest` equal places without a jump, whose merges cost nothing.
    void load_runs(Index first, Index count, Index longest) {
        begin(first, count);
        steps_.assign(flags_.begin(), flags_.begin() + count);
        places_.compare_steps(first, count, flags_.data());
        size_ = 0;
        for (Index start = 0; start < count; ++size_) {
            bounds_[size_] = static_cast<std::int32_t>(start);
            apart_[size_] = 1 - steps_[start];
            for (Index c = 0; c < places_.channels(); ++c)
                means_[c * room_ + size_] = places_.at(first + start, c);
            start = next_zero(flags_.data(), start + 1, std::min(start + longest, count));
        }
        bounds_[size_] = static_cast<std::int32_t>(count);
    }

    /// Finds the cost of joining each segment to the one before it: kNever if they are apart. Above `limit`
    /// that is not looked into.
    void weigh(double limit) {
        double* __restrict costs = costs_.data();
        const std::int32_t* __restrict bounds = bounds_.data();
        std::int32_t* __restrict apart = apart_.data();
        std::uint8_t* __restrict is_settled = flags_.data();
        const Index count = size_, last = places_.channels() - 1;
        const auto square = [&](Index c, Index i) {
            const double* means = means_.data() + c * room_;
            return (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
        };
        const auto finish = [&](const auto& squares) {
            for (Index i = 1; i < count; ++i)
                costs[i] = squares(i) * ward_weight(bounds[i] - bounds[i - 1], bounds[i + 1] - bounds[i]);
        };
        if (last == 0) {
            finish([&](Index i) { return square(0, i); });
        } else {
            std::fill_n(costs, count, 0.0);
            for (Index c = 0; c <= last; ++c) {
                for (Index i = 1; i < count; ++i) costs[i] += square(c, i);
            }
            finish([&](Index i) { return costs[i]; });
        }
        costs[0] = costs[count] = kNever;
        for (Index i = 1; i < count; ++i) is_settled[i] = (apart[i] == 0) | (costs[i] > limit);
        for (Index i = next_zero(is_settled, 1, count); i < count; i = next_zero(is_settled, i + 1, count)) {
            const std::int32_t begin = bounds[i - 1], end = bounds[i + 1];
            // Segments only grow, so the same size means the same pair.
            const bool touches =
                apart[i] != end - begin && touching_.touch(first_ + begin, first_ + bounds[i], first_ + end);
            apart[i] = touches ? 0 : end - begin;
            costs[i] = touches ? costs[i] : kNever;
        }
    }

    void list_costs(std::vector<double>& costs) const {
        std::copy_if(costs_.begin(), costs_.begin() + size_, std::back_inserter(costs),
                     [](double cost) { return cost < kNever; });
    }

    /// One pass, after `weigh`.
    void merge(double limit) {
        const Index size = size_;
        const double* __restrict costs = costs_.data();
        std::int32_t* __restrict firsts = firsts_.data();
        std::uint8_t* __restrict is_cheap = flags_.data();
        for (Index i = 0; i < size; ++i) is_cheap[i] = (costs[i] <= limit) & (costs[i] <= costs[i + 1]);
        // Of two such pairs in a row, only the first is joined.
        Index count = 0;
        for (std::int32_t i = 0, stays = 1; i < size; ++i) {
            stays = (is_cheap[i] & stays) ^ 1;
            firsts[count] = i;
            count += stays;
        }
        firsts[count] = static_cast<std::int32_t>(size);
        std::int32_t* bounds = bounds_.data();
        std::int32_t* apart = apart_.data();
        // A segment that stays single is its own second part, which leaves its mean as it is.
        const auto join = [=](double* means, Index k) {
            const Index a = firsts[k], b = firsts[k + 1] - 1;
            const double share = static_cast<double>(bounds[b + 1] - bounds[b]) / (bounds[b + 1] - bounds[a]);
            means[k] = means[a] + share * (means[b] - means[a]);
        };
        for (Index c = 1; c < places_.channels(); ++c) {
            for (Index k = 0; k < count; ++k) join(&means_[c * room_], k);
        }
        double* const first_means = means_.data();
        for (Index k = 0; k < count; ++k) {
            join(first_means, k);
            bounds[k] = bounds[firsts[k]];
            apart[k] = apart[firsts[k]];
        }
        bounds[count] = bounds[size];
        size_ = count;
    }

    Chain chain() const {
        Chain chain{places_.channels(), std::vector<Index>(size_),
                    std::vector<double>(size_ * places_.channels())};
        for (Index i = 0; i < size_; ++i) {
            chain.bounds[i] = first_ + bounds_[i + 1];
            for (Index c = 0; c < chain.channels; ++c) chain.mean(i)[c] = means_[c * room_ + i];
        }
        return chain;
    }

private:
    void begin(Index first, Index count) {
        first_ = first;
        touching_.forget();
        touching_.mark_steps(first, count, flags_.data());
    }

    const Places& places_;
    Touching touching_;
    Index room_;
    Index first_ = 0, size_ = 0;
    std::vector<std::int32_t> bounds_;  ///< From `first_`.
    /// 0 if a segment is known to touch the one before it. Else their size when last found apart, or 1.
    std::vector<std::int32_t> apart_;
    std::vector<std::uint8_t> flags_, steps_;
    std::vector<double> costs_;
    std::vector<std::int32_t> firsts_;  ///< In a pass, each new segment's first part.
    std::vector<double> means_;         ///< By channel and segment.
};

/// The limits of the passes that leave one segment of every `shrinking`.
std::vector<double> find_limits(const Places& places, Index shrinking, const Touching& touching,
                                Runner& runner) {
    const Index count = std::min(kSampledSpan, places.size() / kSampledSpans);
    std::vector<Span> spans(kSampledSpans, Span(places, touching, count));
    for (Index i = 0; i < kSampledSpans; ++i)
        spans[i].load((2 * i + 1) * places.size() / (2 * kSampledSpans) - count / 2, count);
    std::vector<double> limits, costs;
    while (limits.size() < kMostPasses) {
        runner.report(0);
        costs.clear();
        for (Span& span : spans) {
            span.weigh(kNever);
            span.list_costs(costs);
        }
        // A sample that has nothing left to merge says nothing of the rest, and gives no dearer limit.
        if (static_cast<Index>(costs.size()) * shrinking < kSampledSpans * count) break;
        limits.push_back(number_of_rank(costs.data(), costs.size(), costs.size() / 2));
        for (Span& span : spans) span.merge(limits.back());
    }
    return limits;
}

}  // namespace

Chain merge_spans(const Places& places, Index wanted, const Touching& touching, Runner& runner) {
    const Index shrinking = std::clamp<Index>(places.size() / wanted, 1, kMostShrinking);
    const auto limits =
        shrinking > 1 ? find_limits(places, shrinking, touching, runner) : std::vector<double>{};
    const bool has_runs = !limits.empty() && limits[0] == 0;
    const Index room = std::min(std::max(kSpanValues / places.channels(), kLeastSpan), places.size());
    std::vector<Chain> parts((places.size() + room - 1) / room);
    const auto merge = [&](Index i, Span& span) {
        const Index count = std::min(room, places.size() - i * room);
        vectorized([&] {
            if (has_runs) {
                span.load_runs(i * room, count, 8 * shrinking);
            } else {
                span.load(i * room, count);
            }
            for (const double limit : limits) {
                if (4 * shrinking * span.size() <= count) break;
                span.weigh(limit);
                span.merge(limit);
            }
        });
        parts[i] = span.chain();
    };
    for_each_with<Span>(runner, static_cast<Index>(parts.size()), merge, places, touching, room);

    Chain chain{places.channels()};
    std::size_t segments = 0;
    for (const Chain& part : parts) segments += part.bounds.size();
    chain.bounds.reserve(segments + 1);
    chain.means.reserve(segments * chain.channels);
    for (Chain& part : parts) {
        chain.append(std::exchange(part, {}));
    }
    return chain;
}

}  // namespace ddsfc::detail::segments
