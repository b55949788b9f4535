// A *span* is a stretch of the curve that fits the cache. It is merged in passes, which have no branch that
// depends on the values. Each joins the pairs that cost no more than its limit, nor than the next pair. The
// limits are the medians that the same passes meet in a sample, so all spans merge to the same cost.
#include "segments/spans.hpp"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <limits>
#include <numeric>

#include "common/simd.hpp"

namespace ddsfc::detail::segments {
namespace {

constexpr Index kSpanValues = Index{1} << 13;
constexpr Index kLeastSpan = 4096;
constexpr Index kSampledSpans = 64, kSampledSpan = 2048;
constexpr Index kMostShrinking = 64;
constexpr std::size_t kMostPasses = 24;
constexpr double kNever = std::numeric_limits<double>::infinity();

class Span {
public:
    Span(const Places& places, const Touching& touching, Index room)
        : places_(places),
          touching_(touching),
          room_(room + 1),
          bounds_(room_),
          touches_(room_),
          costs_(room_),
          sizes_(room_),
          last_(room_),
          shares_(room_),
          choices_(2 * room_),
          means_(room_ * places.channels()) {}

    Index size() const { return size_; }

    void load(Index first, Index count) {
        first_ = first;
        size_ = count;
        std::iota(bounds_.begin(), bounds_.begin() + count + 1, 0);
        touching_.forget();
        touching_.mark_steps(first, count, touches_.data());
        for (Index c = 0; c < places_.channels(); ++c) places_.read(first, count, c, &means_[c * room_]);
    }

    /// Finds the cost of joining each segment to the one before it: kNever if they are apart. Above `limit`
    /// that is not looked into.
    void weigh(double limit) {
        double* __restrict costs = costs_.data(), * __restrict sizes = sizes_.data();
        const Index count = size_;
        for (Index i = 0; i < count; ++i) sizes[i] = bounds_[i + 1] - bounds_[i];
        std::fill_n(costs, count, 0.0);
        for (Index c = 0; c < places_.channels(); ++c) {
            const double* means = &means_[c * room_];
            for (Index i = 1; i < count; ++i)
                costs[i] += (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
        }
        for (Index i = 1; i < count; ++i) costs[i] *= ward_weight(sizes[i - 1], sizes[i]);
        costs[0] = costs[count] = kNever;
        for (Index i = 1; i < count; ++i) {
            auto* jump = static_cast<std::uint8_t*>(std::memchr(&touches_[i], 0, count - i));
            if (jump == nullptr) break;
            i = jump - touches_.data();
            if (costs[i] > limit) continue;
            *jump = touching_.touch(first_ + bounds_[i - 1], first_ + bounds_[i], first_ + bounds_[i + 1])
                        ? 1
                        : 0;
            if (*jump == 0) costs[i] = kNever;
        }
    }

    void list_costs(std::vector<double>& costs) const {
        std::copy_if(costs_.begin(), costs_.begin() + size_, std::back_inserter(costs),
                     [](double cost) { return cost < kNever; });
    }

    /// One pass, after `weigh`.
    void merge(double limit) {
        const Index size = size_;
        const double *costs = costs_.data(), *sizes = sizes_.data();
        std::int32_t* __restrict last = last_.data();
        double* __restrict shares = shares_.data();
        for (Index i = 0; i < size; ++i) last[i] = (costs[i] <= limit) & (costs[i] <= costs[i + 1]);
        // Of two such pairs in a row, only the first is joined.
        Index count = 0;
        for (std::int32_t i = 0, joins = 0; i < size; ++i) {
            joins = last[i] & ~joins;
            count += 1 - joins;
            last[count - 1] = 2 * i + joins;
        }
        for (Index i = 1; i < size; ++i) shares[i] = sizes[i] / (sizes[i - 1] + sizes[i]);
        for (Index c = 0; c < places_.channels(); ++c) {
            double* __restrict means = &means_[c * room_], * __restrict choices = choices_.data();
            choices[0] = means[0];
            for (Index i = 1; i < size; ++i) {
                choices[2 * i] = means[i];
                choices[2 * i + 1] = means[i - 1] + shares[i] * (means[i] - means[i - 1]);
            }
            for (Index k = 0; k < count; ++k) means[k] = choices[last[k]];
        }
        std::int32_t* bounds = bounds_.data();
        std::uint8_t* touches = touches_.data();
        for (Index k = 0; k < count; ++k) {
            const Index end = (last[k] >> 1) + 1;
            bounds[k + 1] = bounds[end];
            touches[k + 1] = touches[end];
        }
        size_ = count;
    }

    Chain chain() const {
        Chain chain{places_.channels(), {}};
        for (Index i = 0; i < size_; ++i) {
            chain.bounds.push_back(first_ + bounds_[i + 1]);
            for (Index c = 0; c < chain.channels; ++c) chain.means.push_back(means_[c * room_ + i]);
        }
        return chain;
    }

private:
    const Places& places_;
    Touching touching_;
    Index room_;
    Index first_ = 0, size_ = 0;
    std::vector<std::int32_t> bounds_;   ///< From `first_`.
    std::vector<std::uint8_t> touches_;  ///< Whether a segment is known to touch the one before it.
    std::vector<double> costs_, sizes_;
    /// In a pass, for each new segment: twice its last part, plus 1 if it has two.
    std::vector<std::int32_t> last_;
    std::vector<double> shares_, choices_;
    std::vector<double> means_;  ///< By channel and segment.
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
        const auto middle = costs.begin() + static_cast<Index>(costs.size() / 2);
        std::nth_element(costs.begin(), middle, costs.end());
        limits.push_back(*middle);
        for (Span& span : spans) span.merge(*middle);
    }
    return limits;
}

}  // namespace

Chain merge_spans(const Places& places, Index wanted, const Touching& touching, Runner& runner) {
    const Index shrinking = std::clamp<Index>(places.size() / wanted, 1, kMostShrinking);
    const std::vector<double> limits = find_limits(places, shrinking, touching, runner);
    const Index room = std::max(kSpanValues / places.channels(), kLeastSpan);
    std::vector<Chain> parts((places.size() + room - 1) / room);
    const auto merge = [&](Index i, Span& span) {
        const Index count = std::min(room, places.size() - i * room);
        vectorized([&] {
            span.load(i * room, count);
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
    for (Chain& part : parts) {
        chain.bounds.insert(chain.bounds.end(), part.bounds.begin(), part.bounds.end());
        chain.means.insert(chain.means.end(), part.means.begin(), part.means.end());
        part = {};
    }
    return chain;
}

}  // namespace ddsfc::detail::segments
