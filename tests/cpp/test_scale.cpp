#include <algorithm>
#include <cmath>
#include <random>

#include <random>

#include "check.hpp"
#include "common/rank_select.hpp"
#include "common/scale/scaling.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;

Scaling scaling_of(const std::vector<double>& numbers, Scale scale, const Execution& execution = {}) {
    Runner runner(execution);
    return scalings_of(grid_view(numbers.data(), {1, static_cast<Index>(numbers.size())}), scale, runner)[0];
}

void every_scale_rises_from_0_to_1() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    for (int trial = 0; trial < 300; ++trial) {
        std::vector<double> numbers(2 + random() % 3000);
        const int decades = 1 + static_cast<int>(random() % 40),
                  offset = static_cast<int>(random() % 3) * 300;
        for (double& number : numbers) {
            const int exponent = static_cast<int>(random() % (random() % 500 == 0 ? 1000 : decades));
            number = std::ldexp(static_cast<double>(random() % 1000) - offset, exponent);
        }
        for (const Scale scale : {Scale::automatic, Scale::linear, Scale::log, Scale::rank}) {
            const Scaling scaling = scaling_of(numbers, scale);
            std::vector<double> places = numbers;
            std::sort(places.begin(), places.end());
            scaling.apply(places.data(), static_cast<Index>(places.size()));
            CHECK(places.front() >= 0 && places.back() <= 1 && places.back() - places.front() > 0.4);
            for (std::size_t i = 1; i < places.size(); ++i) CHECK(places[i] >= places[i - 1] - 1e-8);
        }
    }
}

void the_logarithm_is_the_standard_one() {
    std::vector<double> numbers{1e-20};
    while (numbers.back() < 1e20) numbers.push_back(numbers.back() * 1.37);
    const Scaling scaling = scaling_of(numbers, Scale::log);
    const double span = std::log(numbers.back() / numbers[0]);
    for (const double number : numbers)
        CHECK(std::abs(scaling(number) - std::log(number / numbers[0]) / span) < 1e-9);
}

void a_fill_is_missing_and_is_told_once_on_any_threads() {
    std::vector<double> numbers(600'000);
    for (std::size_t i = 0; i < numbers.size(); ++i)
        numbers[i] = i % 7 == 0 ? -9999 : static_cast<double>(i % 101);
    for (const int threads : {1, 3}) {
        int warnings = 0;
        const Scaling scaling =
            scaling_of(numbers, Scale::automatic, {threads, {}, [&](const std::string&) { ++warnings; }});
        CHECK(warnings == 1 && std::isnan(scaling(-9999)) && scaling(0) == 0 && scaling(25) == 0.25);
    }
}

void a_rank_has_the_number_that_sorting_puts_there() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    for (const std::size_t count : {1, 33, 100, 1500}) {
        for (const unsigned distinct : {1U, 3U, 1U << 20}) {
            std::vector<float> numbers(count);
            for (float& number : numbers) number = static_cast<float>(random() % distinct);
            std::vector<float> sorted = numbers;
            std::sort(sorted.begin(), sorted.end());
            for (std::size_t rank = 0; rank < count; rank += 1 + count / 100)
                CHECK(ddsfc::detail::number_of_rank(numbers.data(), count, rank) == sorted[rank]);
        }
    }
}

}  // namespace

int main() {
    return check::run({TEST(a_rank_has_the_number_that_sorting_puts_there),
                       TEST(every_scale_rises_from_0_to_1), TEST(the_logarithm_is_the_standard_one),
                       TEST(a_fill_is_missing_and_is_told_once_on_any_threads)});
}
