// Ranks and brushes of a signal that is read stretch by stretch, against sorting all of it.
#include <algorithm>
#include <vector>

#include "check.hpp"
#include "common/bits.hpp"
#include "measures/brushes.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::measures;

constexpr Index kLength = 4000;

template <class T>
StreamedSignal streamed(const std::vector<T>& values, Scalar scalar, Index most_held) {
    const auto length = static_cast<Index>(values.size());
    const auto read = [&values, length](const StreamedSignal::Visit& visit) {
        for (Index begin = 0; begin < length; begin += 777)
            visit(&values[begin], std::min<Index>(777, length - begin));
    };
    return {scalar, length, std::count_if(values.begin(), values.end(), is_number<T>), read, most_held};
}

template <class T>
std::vector<T> sorted_numbers(const std::vector<T>& values) {
    std::vector<T> numbers;
    std::copy_if(values.begin(), values.end(), std::back_inserter(numbers), is_number<T>);
    std::sort(numbers.begin(), numbers.end());
    return numbers;
}

template <class T>
void check_ranks(const std::vector<T>& values, Scalar scalar) {
    const std::vector<T> numbers = sorted_numbers(values);
    const auto last = static_cast<Index>(numbers.size()) - 1;
    for (const Index most_held : {3, 50, 1000, 100000}) {
        for (const Index rank : {Index{0}, Index{1}, last / 5, last / 2, last * 19 / 20, last}) {
            T found{};
            nth_least(streamed(values, scalar, most_held), rank, &found);
            CHECK(found == numbers[rank]);
        }
    }
}

void any_rank_is_found_without_holding_the_signal() {
    for (const std::uint64_t levels :
         {std::uint64_t{1}, std::uint64_t{2}, std::uint64_t{30}, std::uint64_t{1} << 62}) {
        std::vector<std::int64_t> values(kLength);  // No double could tell these apart.
        for (Index i = 0; i < kLength; ++i)
            values[i] = static_cast<std::int64_t>((std::uint64_t{1} << 62) + mix(i) % levels);
        check_ranks(values, Scalar::int64);
    }
}

void ranks_are_right_where_the_sample_misleads_or_is_empty() {
    for (const double on_the_beat : {-1.0, 1e9, kNaN, -kInfinity}) {
        std::vector<double> values(kLength);
        // Holding 1000 of these values, the first sample takes every 65th.
        for (Index i = 0; i < kLength; ++i)
            values[i] = i % 65 == 0 ? on_the_beat : static_cast<double>(mix(i) % 3000);
        check_ranks(values, Scalar::float64);
    }
}

Index brushes_by_sorting(const std::vector<float>& values) {
    const std::vector<float> numbers = sorted_numbers(values);
    const float threshold = numbers[static_cast<Index>(0.95 * static_cast<double>(numbers.size() - 1))];
    std::vector<Index> gaps;
    Index spare = 0, last = -1;
    for (Index i = 0; i < kLength; ++i) {
        if (!is_number(values[i]) || !(values[i] > threshold || values[i] == numbers.back())) continue;
        if (last >= 0) gaps.push_back(i - last - 1);
        last = i;
        ++spare;
    }
    std::sort(gaps.begin(), gaps.end());
    return 1 + std::count_if(gaps.begin(), gaps.end(), [&](Index gap) { return (spare -= gap) < 0; });
}

void brushes_are_those_of_sorting_all_gaps() {
    for (const Index run : {1, 7, 32, 100}) {
        for (const int levels : {1, 3, 25, 1000}) {
            std::vector<float> values(kLength);
            for (Index i = 0; i < kLength; ++i) values[i] = static_cast<float>(mix(i / run) % levels);
            for (Index i = 5; i < kLength; i += 211)
                values[i] = static_cast<float>(i % 2 == 0 ? kNaN : kInfinity);
            CHECK(count_brushes(streamed(values, Scalar::float32, 50)) == brushes_by_sorting(values));
        }
    }
}

void a_signal_with_fewer_numbers_than_it_claims_is_refused() {
    const std::vector<double> values{1, kNaN, kNaN, kNaN};
    StreamedSignal signal = streamed(values, Scalar::float64, 50);
    signal.numbers = 4;
    CHECK(check::throws<std::invalid_argument>("changed", [&] { count_brushes(signal); }));
}

}  // namespace

int main() {
    return check::run({TEST(any_rank_is_found_without_holding_the_signal),
                       TEST(ranks_are_right_where_the_sample_misleads_or_is_empty),
                       TEST(brushes_are_those_of_sorting_all_gaps),
                       TEST(a_signal_with_fewer_numbers_than_it_claims_is_refused)});
}
