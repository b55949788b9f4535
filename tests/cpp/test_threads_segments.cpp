// The first merges of a long curve, which threads make span by span.
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "check.hpp"
#include "segments/spans.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::segments;

constexpr Index kRows = 1500, kWidth = 100, kLength = kRows * kWidth, kWanted = kLength / 16;

/// Row by row, so that it jumps at the end of each.
struct Scanline {
    Scanline() { std::iota(order.begin(), order.end(), 0); }

    Chain merge(const std::vector<float>& values, int threads) const {
        Runner runner({threads, {}});
        std::vector<Range> ranges(values.size() / kLength);
        add_to_ranges(values.data(), kLength, ranges);
        const Places places(values.data(), kLength, static_cast<Index>(ranges.size()), ranges);
        return merge_spans(places, kWanted, Touching({order.data(), kLength, {kRows, kWidth}}), runner);
    }

    std::vector<std::int32_t> order = std::vector<std::int32_t>(kLength);
};

/// Two channels of noise. The second has a step at every 777th place, and is missing in every fifth stair.
std::vector<float> stairs() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    std::vector<float> values(2 * kLength);
    for (Index i = 0; i < 2 * kLength; ++i) {
        const Index stair = i % 2 * (i / 2 / 777 % 5);
        values[i] = stair == 4 ? std::numeric_limits<float>::quiet_NaN()
                               : static_cast<float>(50 * stair) + static_cast<float>(random() % 1000) / 1000;
    }
    return values;
}

void segments_are_connected_keep_every_step_and_hold_their_means() {
    const std::vector<float> values = stairs();
    Chain chain = Scanline().merge(values, 3);
    CHECK(chain.bounds.back() == kLength && chain.size() > kWanted / 2 && chain.size() < 2 * kWanted);
    for (Index i = 0; i < chain.size(); ++i) {
        const Index begin = chain.bounds[i], end = chain.bounds[i + 1];
        CHECK(begin < end && begin / 777 == (end - 1) / 777);
        CHECK(begin / kWidth == (end - 1) / kWidth || end - begin > kWidth);
        for (Index channel = 0; channel < 2; ++channel) {
            double sum = 0;
            for (Index place = begin; place < end; ++place) sum += values[2 * place + channel];
            const double mean = chain.mean(i)[channel];
            CHECK(std::isnan(sum) ? mean > 300
                                  : std::abs(sum / static_cast<double>(end - begin) - mean) < 1e-9);
        }
    }
}

void the_threads_change_nothing() {
    const Chain one = Scanline().merge(stairs(), 1), four = Scanline().merge(stairs(), 4);
    CHECK(one.bounds == four.bounds && one.means == four.means);
}

void a_constant_curve_keeps_enough_segments() {
    const Index size = Scanline().merge(std::vector<float>(kLength), 2).size();
    CHECK(size >= kWanted / 8 && size < 2 * kWanted);
}

}  // namespace

int main() {
    return check::run({TEST(segments_are_connected_keep_every_step_and_hold_their_means),
                       TEST(the_threads_change_nothing), TEST(a_constant_curve_keeps_enough_segments)});
}
