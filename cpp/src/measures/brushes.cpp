// A rank is found as by Floyd and Rivest (1975): two numbers of a sample bracket it, and one pass counts
// those outside the bracket and keeps those within. If they are too many to keep, they give the next sample.
#include "measures/brushes.hpp"

#include <map>

#include "common/bits.hpp"

namespace ddsfc::detail::measures {
namespace {

constexpr double kFeatureQuantile = 0.95;
/// The first sample is this much smaller than the signal, and than what may be held. A larger one would cost
/// more than it saves.
constexpr Index kFirstThinning = 16;
/// The bracket reaches so many standard errors to either side of the rank's place in the sample.
constexpr double kStandardErrors = 5;

/// The most values of a layer that are read at once, and that a sample keeps.
constexpr Index kMostHeld = Index{1} << 18;

/// The values are tested in words of so many, one bit for each.
constexpr Index kWord = 32;

template <class T>
constexpr T kLowest = std::numeric_limits<T>::lowest();
template <class T>
constexpr T kHighest = std::numeric_limits<T>::max();

/// Calls `visit(values, length)` for each stretch, compiled for the processor's vectors.
template <class T, class Visit>
void for_each_stretch(const StreamedSignal& signal, const Visit& visit) {
    signal.read([&](const void* values, Index length) {
        vectorized([&] { visit(static_cast<const T*>(values), length); });
    });
}

/// A bit for each of the first `count` values, at most kWord, that passes the test.
template <class T, class Test>
std::uint32_t bits_where(const T* values, Index count, const Test& test) {
    std::uint32_t bits = 0;
    const auto end = static_cast<std::uint32_t>(std::min(count, kWord));
    DDSFC_KEEP_LOOP
    for (std::uint32_t i = 0; i < end; ++i) bits |= static_cast<std::uint32_t>(test(values[i])) << i;
    return bits;
}

/// How many of the values pass the test.
template <class T, class Test>
Index count_where(const T* values, Index count, const Test& test) {
    std::int32_t passed = 0;  // Narrow lanes make wide vectors.
    for (Index i = 0; i < count; ++i) passed += static_cast<std::int32_t>(test(values[i]));
    return passed;
}

/// The numbers from `low` to `high`, both included.
template <class T>
struct Bracket {
    T low = kLowest<T>, high = kHighest<T>;
};

/// How the signal's numbers lie to a bracket.
template <class T>
struct Tally {
    Index below = 0, at_low = 0, within = 0, at_high = 0;
    /// One in every `stride` of the numbers strictly within.
    std::vector<T> sample;
    Index stride = 1;

    void add_within(T number, Index most_held) {
        if (within++ != static_cast<Index>(sample.size()) * stride) return;
        sample.push_back(number);
        if (static_cast<Index>(sample.size()) <= most_held) return;
        // An odd stride does not fall in with the powers of two in a curve.
        for (std::size_t i = 0; i < sample.size(); i += 3) sample[i / 3] = sample[i];
        sample.resize((sample.size() + 2) / 3);
        stride *= 3;
    }
};

template <class T>
Tally<T> tally_around(const StreamedSignal& signal, const Bracket<T>& bracket) {
    constexpr Index kRun = 64 * kWord;  // It stays in the cache for all four tests.
    Tally<T> tally;
    for_each_stretch<T>(signal, [&](const T* values, Index length) {
        const T low = bracket.low, high = bracket.high;
        for (Index first = 0; first < length; first += kRun) {
            const T* const run = values + first;
            const Index count = std::min(kRun, length - first);
            tally.below +=
                count_where(run, count, [=](T value) { return int{value < low} & int{is_number(value)}; });
            tally.at_low += count_where(run, count, [=](T value) { return value == low; });
            if (low == high) continue;
            tally.at_high += count_where(run, count, [=](T value) { return value == high; });
            const auto is_within = [=](T value) { return int{value > low} & int{value < high}; };
            for (Index word = 0; word < count; word += kWord) {
                for (auto bits = bits_where(run + word, count - word, is_within); bits != 0; bits &= bits - 1)
                    tally.add_within(run[word + lowest_bit(bits)], signal.most_held);
            }
        }
    });
    return tally;
}

/// The numbers at evenly spaced places. Where most values are missing, there may be none.
template <class T>
std::vector<T> first_sample(const StreamedSignal& signal) {
    const Index stride = std::max(kFirstThinning * signal.length / signal.most_held, kFirstThinning) | 1;
    std::vector<T> sample;
    Index next = 0;
    for_each_stretch<T>(signal, [&](const T* values, Index length) {
        for (; next < length; next += stride) {
            if (is_number(values[next])) sample.push_back(values[next]);
        }
        next -= length;
    });
    return sample;
}

template <class T>
T nth_of(std::vector<T>& numbers, Index rank) {
    std::nth_element(numbers.begin(), numbers.begin() + rank, numbers.end());
    return numbers[rank];
}

/// Two numbers of a sample of `count` numbers, between which the one at `rank` very likely lies.
template <class T>
Bracket<T> likely_bracket(std::vector<T> sample, Index rank, Index count) {
    if (sample.empty()) return {};
    const auto last = static_cast<double>(sample.size() - 1);
    const double share = static_cast<double>(rank) / static_cast<double>(count);
    const double margin = kStandardErrors * std::sqrt(last * share * (1 - share));
    const auto at = [&](double place) {
        return nth_of(sample, static_cast<Index>(std::clamp(place, 0.0, last)));
    };
    return {at(share * last - margin), at(share * last + margin + 1)};
}

template <class T>
T select_rank(const StreamedSignal& signal, Index rank) {
    if (rank < 0 || rank >= signal.numbers)
        refuse("the signal has no number of rank " + std::to_string(rank));
    if (signal.most_held < 3) refuse("at least 3 values must be held");
    Bracket<T> certain;
    Bracket<T> tried = likely_bracket(first_sample<T>(signal), rank, signal.numbers);
    for (bool has_missed = false;;) {
        Tally<T> tally = tally_around(signal, tried);
        const Index inner_rank = rank - tally.below - tally.at_low;
        if (rank < tally.below || inner_rank >= tally.within + tally.at_high) {
            // A bracket that is certain cannot miss, unless the signal is not what it was said to be.
            if (has_missed) refuse("the signal has changed while it was read");
            has_missed = true;
            tried = rank < tally.below ? Bracket<T>{certain.low, tried.low}
                                       : Bracket<T>{tried.high, certain.high};
            continue;
        }
        if (inner_rank < 0) return tried.low;
        if (inner_rank >= tally.within) return tried.high;
        if (tally.stride == 1) return nth_of(tally.sample, inner_rank);
        has_missed = false;
        certain = tried;
        tried = likely_bracket(std::move(tally.sample), inner_rank, tally.within);
    }
}

/// The places of a feature, and how many gaps of each length lie between its runs.
class Feature {
public:
    Index size() const { return size_; }

    /// A run begins or ends at this place, which comes after all before.
    void toggle(Index place) {
        const Index length = place - last_edge_;
        if (is_inside_) {
            size_ += length;
        } else if (size_ > 0) {
            ++(length < kShort ? short_gaps_[length] : long_gaps_[length]);
        }
        is_inside_ = !is_inside_;
        last_edge_ = place;
    }

    bool is_inside() const { return is_inside_; }

    Index brushes() const {
        Index brushes = 1, spare = size_;
        const auto bridge = [&](Index length, Index count) {
            const Index bridged = std::min(count, spare / length);
            brushes += count - bridged;
            spare -= bridged * length;
        };
        for (Index length = 1; length < kShort; ++length) bridge(length, short_gaps_[length]);
        for (const auto& [length, count] : long_gaps_) bridge(length, count);
        return brushes;
    }

private:
    static constexpr Index kShort = 1024;
    std::array<Index, kShort> short_gaps_{};
    std::map<Index, Index> long_gaps_;  ///< n places have room for only sqrt(2 n) distinct lengths.
    Index size_ = 0, last_edge_ = 0;
    bool is_inside_ = false;
};

template <class T, class Test>
Feature find_feature(const StreamedSignal& signal, const Test& belongs) {
    Feature feature;
    Index start = 0;
    for_each_stretch<T>(signal, [&](const T* values, Index length) {
        for (Index word = 0; word < length; word += kWord) {
            const std::uint64_t bits = bits_where(values + word, length - word, belongs);
            const std::uint64_t used = (std::uint64_t{1} << std::min(kWord, length - word)) - 1;
            const std::uint64_t before = bits << 1 | static_cast<std::uint64_t>(feature.is_inside());
            for (std::uint64_t edges = (bits ^ before) & used; edges != 0; edges &= edges - 1)
                feature.toggle(start + word + lowest_bit(edges));
        }
        start += length;
    });
    if (feature.is_inside()) feature.toggle(start);
    return feature;
}

/// A stretch with masked values comes as float64, whatever the layer's others are. So a layer that lacks
/// values is read as float64 throughout, unless it is of float32.
StreamedSignal streamed(const Layer& layer, Runner& runner) {
    const Index length = layer.values.length, numbers = static_cast<Index>(layer.whole.count);
    const Index most_held = std::min(layer.values.most_held, kMostHeld);
    const Scalar first = layer.values.read(0, 1).scalar;
    const Scalar scalar = numbers < length && first != Scalar::float32 ? Scalar::float64 : first;
    const auto read = [=, &layer, &runner](const StreamedSignal::Visit& visit) {
        std::vector<double> wide;
        std::vector<float> narrow;
        for (Index begin = 0; begin < length; begin += most_held) {
            runner.report(begin, length);
            const Signal stretch = layer.values.read(begin, std::min(begin + most_held, length));
            if (stretch.scalar == scalar) {
                visit(stretch.data, stretch.length);
                continue;
            }
            if (numbers == length) refuse("the signal has changed while it was read");
            wide.resize(stretch.length);
            read_signal(stretch, 0, stretch.length, wide.data());
            if (scalar == Scalar::float64) {
                visit(wide.data(), stretch.length);
            } else {
                narrow.resize(wide.size());
                std::transform(wide.begin(), wide.end(), narrow.begin(),
                               [](double x) { return static_cast<float>(x); });
                visit(narrow.data(), stretch.length);
            }
        }
    };
    return {scalar, length, numbers, read, most_held};
}

}  // namespace

void nth_least(const StreamedSignal& signal, Index rank, void* number) {
    with_type(signal.scalar, [&](auto type) {
        *static_cast<decltype(type)*>(number) = select_rank<decltype(type)>(signal, rank);
    });
}

double nth_least(const Layer& layer, Index rank, Runner& runner) {
    const StreamedSignal signal = streamed(layer, runner);
    return with_type(signal.scalar, [&](auto type) {
        nth_least(signal, rank, &type);
        return static_cast<double>(type);
    });
}

Index count_brushes(const Layer& layer, Runner& runner) { return count_brushes(streamed(layer, runner)); }

Index count_brushes(const StreamedSignal& signal) {
    if (signal.numbers == 0) return 0;
    const auto rank = static_cast<Index>(kFeatureQuantile * static_cast<double>(signal.numbers - 1));
    return with_type(signal.scalar, [&](auto type) {
        using T = decltype(type);
        T threshold{};
        nth_least(signal, rank, &threshold);
        const Feature above =
            find_feature<T>(signal, [=](T value) { return int{value > threshold} & int{is_number(value)}; });
        if (above.size() > 0) return above.brushes();
        return find_feature<T>(signal, [=](T value) { return value == threshold; }).brushes();
    });
}

}  // namespace ddsfc::detail::measures
