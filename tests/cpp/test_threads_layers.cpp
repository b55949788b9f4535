// What is derived from layers depends neither on the threads nor on the stretches in which they are read.
#include <vector>

#include "check.hpp"
#include "common/bits.hpp"
#include "layers/components.hpp"
#include "layers/series.hpp"
#include "segments/stretches.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::layers;

constexpr Index kLayers = 34, kLength = 9001;

/// Noise on four steps, with the values of one place together. Places 4000 to 4099 are missing.
struct Steps {
    std::vector<float> values, gathered;

    Steps() {
        for (Index place = 0; place < kLength; ++place) {
            for (Index layer = 0; layer < kLayers; ++layer) {
                const auto value = mix(place / 2500 * kLayers + layer) % 1000 + mix(values.size()) % 10;
                values.push_back(static_cast<float>(place / 100 == 40 ? kNaN : static_cast<double>(value)));
            }
        }
    }

    Source source() {
        const auto stretch = [this](Index begin, Index) {
            return Table{&values[begin * kLayers], Scalar::float32, 1, kLayers};
        };
        const auto at = [this](const std::vector<Index>& places) {
            gathered.clear();
            for (const Index place : places)
                std::copy_n(&values[place * kLayers], kLayers, std::back_inserter(gathered));
            return Table{gathered.data(), Scalar::float32, 1, kLayers};
        };
        return {kLayers, kLength, stretch, at};
    }
};

std::uint64_t hash_of_components(int threads, Index step) {
    Steps steps;
    const Source source = steps.source();
    Runner runner({threads, {}});
    const Transform transform = correlation(source, 2, nullptr, runner);
    std::vector<float> results(kLength * kComponents);
    for (Index begin = 0; begin < kLength; begin += step)
        transform_stretch(source, begin, std::min(begin + step, kLength), transform, nullptr,
                          &results[begin * kComponents], runner);
    std::uint64_t hash = 0;
    for (const float value : results)
        hash = mix(hash ^ (std::isnan(value) ? 1 : bit_cast<std::uint32_t>(value)));
    return hash;
}

void components_have_the_same_bits_on_any_threads_stretches_and_platform() {
    constexpr std::uint64_t kRecorded = 0x6b241b53f38c7a7a;
    CHECK(hash_of_components(1, kLength) == kRecorded);
    CHECK(hash_of_components(3, kLength) == kRecorded);
    CHECK(hash_of_components(2, 1001) == kRecorded);
}

void steps_and_a_gap_are_cut_alike_in_any_stretches() {
    Steps steps;
    for (const bool by_components : {false, true}) {
        // The gap fills one of the shortest stretches, which has no range of its own to put it beyond.
        for (const Index step : {kLength, Index{1234}, Index{100}}) {
            Runner runner({2, {}});
            Cuts cuts = segments::cut_layers({{}, kLength, {}}, steps.source(), 1, by_components, 5,
                                             {step, 8}, runner);
            std::sort(cuts.places.begin(), cuts.places.end());
            CHECK((cuts.places == std::vector<Index>{2500, 4000, 4100, 5000, 7500}));
        }
    }
}

}  // namespace

int main() {
    return check::run({TEST(components_have_the_same_bits_on_any_threads_stretches_and_platform),
                       TEST(steps_and_a_gap_are_cut_alike_in_any_stretches)});
}
