#include "grid/regions/features.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "common/bits.hpp"
#include "common/rank_select.hpp"
#include "common/simd.hpp"
#include "regions/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

constexpr Index kRun = 256;
constexpr Index kTaskBlocks = Index{1} << 14;

/// Sums over blocks, each weighted by the share of its cells that hold a number.
struct Moments {
    double weight = 0;
    double sum = 0;
    double squares = 0;

    void add(const Moments& other) {
        *this = {weight + other.weight, sum + other.sum, squares + other.squares};
    }
    double mean() const { return weight > 0 ? sum / weight : 0; }
    double deviation() const {
        return weight > 0 ? std::sqrt(std::max(squares / weight - mean() * mean(), 0.0)) : 0;
    }
};

/// Writes the means of a box's blocks, kMissing for those without a number, and adds to `missing` the
/// square of their share of missing cells. Squaring lets a block that has some numbers go by those.
template <int D, bool kHasMissing>
Moments average_blocks(const Field& field, const Window& window, const Lattice& lattice, Index channel,
                       const Box& box, float* means, float* missing) {
    const float missing_weight = kMissingWeight / static_cast<float>(field.channels());
    constexpr int kRows = 1 << (D - 1);
    std::array<std::array<float, 2 * kRun>, kRows> cells;
    std::array<double, kRun> weights{};
    std::array<double, kRun> sums{};
    std::array<double, kRun> squares{};
    const auto average_run = [&](Index index, Index count, auto has_gaps) {
        constexpr bool kHasGaps = decltype(has_gaps)::value;
        for (Index x = 0; x < count; ++x) {
            const auto sum_of = [&](const auto& term) {
                float sum = 0;
                for (int row = 0; row < kRows; ++row) {
                    const float a = cells[row][2 * x];
                    const float b = cells[row][2 * x + 1];
                    sum +=
                        (kHasGaps && a == kMissing ? 0 : term(a)) + (kHasGaps && b == kMissing ? 0 : term(b));
                }
                return sum / (2 * kRows);
            };
            const float share = kHasGaps ? sum_of([](float) { return 1.0F; }) : 1;
            const float mean = share > 0 ? sum_of([](float value) { return value; }) / share : kMissing;
            const float within = sum_of([mean](float value) { return (value - mean) * (value - mean); });
            means[index + x] = mean;
            if constexpr (kHasGaps) missing[index + x] += (1 - share) * (1 - share) * missing_weight;
            weights[x] += share;
            sums[x] += double{share} * mean;
            squares[x] += double{share} * mean * mean + within;
        }
    };
    for_each_row(box, [&](Vec3 first) {
        for (; first[0] < box.end(0); first[0] += kRun) {
            const Index count = std::min(kRun, box.end(0) - first[0]);
            int gaps = 0;
            for (int row = 0; row < kRows; ++row) {
                field.read(channel, {2 * first[0], 2 * first[1] + row % 2, 2 * first[2] + row / 2}, 2 * count,
                           cells[row].data(), &window);
                for (Index x = 0; kHasMissing && x < 2 * count; ++x) gaps += int{cells[row][x] == kMissing};
            }
            if (gaps == 0) {
                average_run(lattice.block_index(first), count, std::false_type{});
            } else if (gaps == 2 * count * kRows) {
                std::fill_n(means + lattice.block_index(first), count, kMissing);
                for (Index x = 0; x < count; ++x) missing[lattice.block_index(first) + x] += missing_weight;
            } else {
                average_run(lattice.block_index(first), count, std::true_type{});
            }
        }
    });
    Moments moments;
    for (Index x = 0; x < kRun; ++x) moments.add({weights[x], sums[x], squares[x]});
    return moments;
}

/// `means` has a row of all blocks for each channel, and one more if cells are missing.
template <int D>
void average_channels(const Field& field, const Window& window, const Lattice& lattice, const Box& box,
                      float* means, Moments* moments) {
    float* const missing = means + field.channels() * volume(lattice.blocks);
    if (field.has_missing()) {
        for_each_row(box, [&](const Vec3& row) {
            std::fill_n(missing + lattice.block_index(row), box.sides[0], 0.0F);
        });
    }
    for (Index channel = 0; channel < field.channels(); ++channel, means += volume(lattice.blocks)) {
        vectorized([&] {
            moments[channel] =
                field.has_missing()
                    ? average_blocks<D, true>(field, window, lattice, channel, box, means, missing)
                    : average_blocks<D, false>(field, window, lattice, channel, box, means, missing);
        });
    }
}

/// Turns a block's mean into its feature. The rank is a sum of ramps between the quantiles of a sample.
class Standardizer {
public:
    Standardizer(const float* means, const Lattice& lattice, double mean, float slope, float weight)
        : fill_(static_cast<float>(mean)), slope_(slope) {
        std::vector<float> sample;
        std::vector<float> steps;
        for (Index i = 0; i < std::min<Index>(2 * volume(lattice.full), 2048); ++i) {
            const Vec3 block = lattice.random_block(i);
            const Index index = lattice.block_index(block);
            const int axis = static_cast<int>(i % lattice.ndim);
            if (means[index] == kMissing) continue;
            sample.push_back(means[index]);
            const float before = block[axis] > 0 ? means[index - lattice.block_step[axis]] : kMissing;
            if (before != kMissing) steps.push_back(std::abs(means[index] - before));
        }
        if (steps.empty()) return;
        const float median = number_of_rank(steps.data(), steps.size(), steps.size() / 2);
        const float narrowest = std::max(kNarrowestRamp * median, kPlateauWidth);
        std::array<float, kRamps + 1> quantiles{};
        for (std::size_t k = 0; k <= kRamps; ++k) {
            const std::size_t rank = (sample.size() - 1) * (16 * k + 1) / (16 * kRamps + 2);
            quantiles[k] = number_of_rank(sample.data(), sample.size(), rank);
        }
        for (std::size_t k = 0; k < kRamps; ++k) {
            ramp_centres_[k] = (quantiles[k] + quantiles[k + 1]) / 2;
            const float width = std::max(quantiles[k + 1] - quantiles[k], narrowest);
            ramp_slopes_[k] = 1 / width;
            ramp_heights_[k] = weight * (width == kPlateauWidth ? kPlateauWeight : kRankWeight) / kRamps;
        }
    }

    /// A clean background is passed over in runs.
    void apply(float* means, Index count) const {
        constexpr Index kLanes = 32;
        float constant = std::numeric_limits<float>::quiet_NaN(), its_feature = 0;
        Index x = 0;
        for (; x + kLanes <= count; x += kLanes) {
            int varies = 0;
            for (Index i = 0; i < kLanes; ++i) varies |= int{means[x + i] != means[x]};
            if (varies == 0) {
                if (std::exchange(constant, means[x]) != means[x]) its_feature = feature_of(means[x]);
                std::fill_n(means + x, kLanes, its_feature);
            } else {
                for (Index i = 0; i < kLanes; ++i) means[x + i] = feature_of(means[x + i]);
            }
        }
        for (; x < count; ++x) means[x] = feature_of(means[x]);
    }

private:
    float feature_of(float mean) const {
        const float value = mean == kMissing ? fill_ : mean;
        float rank = 0;
        for (std::size_t k = 0; k < kRamps; ++k) {
            rank += ramp_heights_[k] * within((value - ramp_centres_[k]) * ramp_slopes_[k], ramp_bounds_);
        }
        return within((value - fill_) * slope_, value_bounds_) + rank;
    }

    static constexpr float kPlateauWidth = 1e-20F;

    /// Finite even for NaN, which data that changes while it is read could bring in.
    static float within(float value, const std::array<float, 2>& bounds) {
        const float capped = value < bounds[1] ? value : bounds[1];
        return capped > bounds[0] ? capped : bounds[0];
    }

    /// As constants, compilers would make comparisons and blends of them, and not minima and maxima.
    std::array<float, 2> ramp_bounds_{-0.5F, 0.5F}, value_bounds_{-1e9F, 1e9F};
    float fill_;
    float slope_;
    std::array<float, kRamps> ramp_centres_{};
    std::array<float, kRamps> ramp_heights_{};
    std::array<float, kRamps> ramp_slopes_{};
};

/// The channels that vary share one unit of variance, so that their number does not change what alpha means.
float channel_weight(const std::vector<double>& deviations) {
    const auto varying = std::count_if(deviations.begin(), deviations.end(), [](double d) { return d > 0; });
    return 1 / std::sqrt(std::max(static_cast<float>(varying), 1.0F));
}

}  // namespace

std::vector<float> slopes_of(const std::vector<double>& deviations) {
    const float weight = channel_weight(deviations);
    std::vector<float> slopes(deviations.size());
    std::transform(deviations.begin(), deviations.end(), slopes.begin(),
                   [&](double d) { return d > 1e-12 ? static_cast<float>(weight / d) : 0; });
    return slopes;
}

Features::Features(const Field& field, const Lattice& lattice, Runner& runner)
    : count_(static_cast<int>(field.channels()) + (field.has_missing() ? 1 : 0)),
      blocks_(volume(lattice.blocks)),
      values_(count_ * blocks_) {
    const Index channels = field.channels();
    const Chunks chunks = Chunks::deep(lattice.full, std::max(kRun, kTaskBlocks / channels), 32);

    std::vector<Moments> by_chunk(chunks.size() * channels);
    for_each_with<Window>(runner.part(0.75), chunks.size(), [&](Index i, Window& window) {
        field.cover(lattice.cells_of(chunks[i]), window);
        with_dimensions(lattice, [&](auto dimensions) {
            average_channels<decltype(dimensions)::value>(field, window, lattice, chunks[i], values_.data(),
                                                          &by_chunk[i * channels]);
        });
    });

    std::vector<Moments> moments(channels);
    for (std::size_t i = 0; i < by_chunk.size(); ++i) moments[i % channels].add(by_chunk[i]);
    std::vector<double> deviations = field.given_deviations();
    if (deviations.empty()) {
        for (const Moments& channel : moments) deviations.push_back(channel.deviation());
    }
    const std::vector<float> slopes = slopes_of(deviations);
    const float weight = channel_weight(deviations);
    std::vector<Standardizer> standardizers;
    for (Index channel = 0; channel < channels; ++channel) {
        standardizers.emplace_back(&values_[channel * blocks_], lattice, moments[channel].mean(),
                                   slopes[channel], weight);
        runner.report(0);
    }

    const Chunks rows = Chunks::rows(lattice.full, 4 * kTaskBlocks);
    runner.for_each(rows.size() * channels, [&](Index task, int) {
        vectorized([&] {
            const Box box = rows[task / channels];
            const Standardizer standardize = standardizers[task % channels];
            for_each_row(box, [&](const Vec3& first) {
                float* row = &values_[task % channels * blocks_ + lattice.block_index(first)];
                standardize.apply(row, box.sides[0]);
            });
        });
    });
}

}  // namespace ddsfc::detail
