// The first merges of a long curve, which threads make span by span and then in rounds.
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "check.hpp"
#include "segments/chain_merger.hpp"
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

void runs_of_equal_values_are_connected_and_keep_every_step() {
    std::vector<float> values(kLength);
    for (Index i = 0; i < kLength; ++i) values[i] = static_cast<float>(i / 77 % 5);
    const Chain chain = Scanline().merge(values, 3);
    CHECK(chain.bounds.back() == kLength && chain.size() < 2 * kWanted);
    for (Index i = 0; i < chain.size(); ++i) {
        const Index begin = chain.bounds[i], end = chain.bounds[i + 1];
        CHECK(begin < end && begin / 77 == (end - 1) / 77 && begin / kWidth == (end - 1) / kWidth);
        CHECK(*chain.mean(i) == values[begin]);
    }
}

/// The sum of the merges' costs so far is the variation within the segments.
void rounds_merge_as_cheaply_as_one_queue() {
    const Scanline curve;
    std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    std::vector<float> values(kLength);
    for (Index i = 1; i < kLength; ++i)
        values[i] = values[i - 1] + static_cast<float>(random() % 2001) / 1000 - 1;
    const Chain chain = curve.merge(values, 2);
    Runner one({1, {}}), three({3, {}});
    Touching touching({curve.order.data(), kLength, {kRows, kWidth}});
    touching.prepare(three);
    const Cuts all = cut_chain(chain, kLength, touching, three), few = cut_chain(chain, 1000, touching, one);
    CHECK(few.places.size() == 1000 && std::equal(few.places.begin(), few.places.end(), all.places.begin()));
    std::vector<Index> sorted = all.places;
    std::sort(sorted.begin(), sorted.end());
    CHECK(std::equal(sorted.begin(), sorted.end(), chain.bounds.begin() + 1, chain.bounds.end() - 1));

    ChainMerger whole(chain, {}, 0, chain.size(), touching);
    for (double plain = 0, in_rounds = 0; whole.size() > 1;) {
        plain += whole.merge_any().cost;
        in_rounds += all.costs[whole.size() - 1];
        CHECK(whole.size() % 500 != 10 || in_rounds <= 1.01 * plain);
    }
}

}  // namespace

int main() {
    return check::run(
        {TEST(segments_are_connected_keep_every_step_and_hold_their_means), TEST(the_threads_change_nothing),
         TEST(runs_of_equal_values_are_connected_and_keep_every_step),
         TEST(rounds_merge_as_cheaply_as_one_queue), TEST(a_constant_curve_keeps_enough_segments)});
}
