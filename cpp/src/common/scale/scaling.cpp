#include "common/scale/scaling.hpp"

#include "common/bits.hpp"
#include "common/rank_select.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kRankSample = 1 << 16;

/// Outliers keep their order, in a band beyond a gap. Both are shares of the ordinary range: enough to keep a
/// rare feature apart, and too little to flatten the rest.
constexpr double kBandGap = 0.25;
constexpr double kBand = 0.25;

/// Tails are heavy where the range reaches this many times as far from the median as the bulk does. No data
/// of 8 bits does.
constexpr double kHeavyReach = 512;
/// The bulk itself spans decades if nine tenths of it reach this many times as far as a quarter does; for
/// Gaussian noise the factor is 5. A narrower bulk may be the noise behind rare features, and must not be
/// blown up: the map stays linear to a margin beyond it.
constexpr double kBroadBulk = 8;
constexpr double kNoiseMargin = 4;
/// The logarithm then takes this share of the map: enough to order the faint cells, while peaks still lead.
constexpr double kBentWeight = 0.25;
/// The range is that of hills, and not of hot cells, if it is at most this many times what a hundredth of the
/// numbers reach.
constexpr double kHillReach = 64;
/// The logarithm spans at most six decades, so that it does not blow rounding errors up into features.
constexpr double kLeastKnee = 1e-6;

/// The binary logarithm of a positive number, from arithmetic alone, so that every platform gives the same
/// curve and the loops vectorize. It is the exponent plus a series for the rest, good to 1e-9.
inline double log_of(double number) {
    constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootHalf = 0x3fe6a09e667f3bcd;
    const std::uint64_t exponent = (bit_cast<std::uint64_t>(number) + (kOne - kRootHalf)) >> 52;
    const double rest = bit_cast<double>(bit_cast<std::uint64_t>(number) + kOne - (exponent << 52));
    const double u = (rest - 1) / (rest + 1), square = u * u;
    const double series = u * (1 + square * (1.0 / 3 + square * (1.0 / 5 + square * (1.0 / 7 + square / 9))));
    // An integer in the low bits of 2^52 is added to it.
    return (bit_cast<double>(exponent | 0x4330000000000000) - (0x1p52 + 1023)) + 2.8853900817779268 * series;
}

/// Range::scale for a number within the range, without branches.
inline double place_in(const Range& range, double number) {
    return (number / 2 - range.low / 2) / std::max(range.high / 2 - range.low / 2, 0x1p-1074);
}

double quantile(std::vector<double>& numbers, double share) {
    const auto rank = static_cast<std::size_t>(share * static_cast<double>(numbers.size() - 1));
    return number_of_rank(numbers.data(), numbers.size(), rank);
}

std::string fill_warning(double marker) {
    return "the value " + quote(marker, std::abs(marker) < 1e15 && marker == std::floor(marker) ? 15 : 6) +
           " lies far from the others and looks like a fill value; if it marks cells without data, set them "
           "to "
           "NaN or mask them; if it is real, scale=\"linear\" takes it as it is";
}

}  // namespace

Index sample_size(Scale scale, Index cells) {
    // A small sample of a large grid shows gaps by chance, and each costs a pass over all cells.
    if (scale == Scale::automatic) return std::clamp(cells / 1024, kSample, 16 * kSample);
    return scale == Scale::linear ? 0 : kRankSample;
}

Scaling::Scaling(const Channel& channel, const Range& range, Scale scale, Runner& runner, bool is_literal)
    : Scaling(channel.sample(range.radius() > 0 ? sample_size(scale, volume(channel.sides())) : 0, runner),
              census_of(channel, runner), range, scale, runner, is_literal) {}

Scaling::Scaling(std::vector<double> sample, const Census& all, const Range& range, Scale scale,
                 Runner& runner, bool is_literal) {
    extremes_.ordinary = range;
    if (scale == Scale::linear || range.radius() == 0) return;
    if (scale == Scale::rank) {
        sample.insert(sample.end(), {range.low, range.high});
        std::sort(sample.begin(), sample.end());
        for (auto first = sample.begin(); first != sample.end();) {
            const auto end = std::upper_bound(first, sample.end(), *first);
            levels_.push_back(*first);
            ranks_.push_back(static_cast<double>((first - sample.begin()) + (end - sample.begin())));
            first = end;
        }
        const Range ends{ranks_.front(), ranks_.back()};
        for (double& rank : ranks_) rank = ends.scale(rank);
        is_linear_ = false;
    } else if (scale == Scale::log) {
        // The logarithm of positive data. Zero and negative numbers are reached by a linear piece around 0.
        double least = std::max(-range.low, range.high);
        for (const double number : sample) least = number != 0 ? std::min(least, std::abs(number)) : least;
        bend(0, range.low > 0 ? range.low * 1e-9 : range.high < 0 ? -range.high * 1e-9 : least, 1);
    } else {
        const Extremes found = find_extremes(all, range, sample);
        if (is_number(found.marker)) runner.warn(fill_warning(found.marker));
        if (is_literal) return;
        extremes_ = found;
        is_linear_ = found.ordinary.low == range.low && found.ordinary.high == range.high;
        make_room_for_outliers();
        bend_heavy_tails(sample);
    }
}

void Scaling::make_room_for_outliers() {
    const auto room = [&](int side) { return extremes_.outliers[side].empty() ? 0 : kBandGap + kBand; };
    ordinary_share_ = 1 / (room(0) + 1 + room(1));
    ordinary_start_ = room(0) * ordinary_share_;
}

void Scaling::bend_heavy_tails(const std::vector<double>& sample) {
    const Range& ordinary = extremes_.ordinary;
    std::vector<double> numbers;
    numbers.reserve(sample.size());
    for (const double number : sample) {
        if (ordinary.low <= number && number <= ordinary.high) numbers.push_back(number);
    }
    if (numbers.empty()) return;
    const double median = quantile(numbers, 0.5);
    numbers.erase(std::remove(numbers.begin(), numbers.end(), median), numbers.end());
    if (numbers.size() < 32) return;
    for (double& number : numbers) number = std::abs(number / 2 - median / 2);
    const double reach =
        std::max(Range{ordinary.low, median}.radius(), Range{median, ordinary.high}.radius());
    // Most data is settled by counting: no tail is heavy if the nearest quarter reaches far enough.
    const auto close = std::count_if(numbers.begin(), numbers.end(),
                                     [&](double number) { return reach > kHeavyReach * number; });
    if (static_cast<std::size_t>(close) <= (numbers.size() - 1) / 4) return;
    const double near = quantile(numbers, 0.25), far = quantile(numbers, 0.9);
    if (far > kBroadBulk * near) {
        if (reach > kHeavyReach * near)
            bend(median, 2 * std::max(quantile(numbers, 0.5), kLeastKnee * reach), kBentWeight);
        bends_for_skirts_ = bent_weight_ > 0 && reach <= kHillReach * quantile(numbers, 0.99);
    } else if (reach > kHeavyReach * far) {
        bend(median, 2 * std::max(kNoiseMargin * far, kLeastKnee * reach), kBentWeight);
    }
}

Scaling Scaling::for_islands() && {
    bool has_ground = false;
    for (int side = 0; side < 2; ++side) {
        const Likeness likeness = std::exchange(extremes_.fills_are_like[side], Likeness::none);
        if (likeness == Likeness::none) continue;
        has_ground = has_ground || likeness == Likeness::ground;
        Range &ordinary = extremes_.ordinary, &outliers = extremes_.outliers[side];
        (likeness == Likeness::ground ? ordinary : outliers).add(std::exchange(extremes_.fills[side], kNaN));
        if (ordinary.low <= outliers.low && outliers.high <= ordinary.high) outliers = {};
        make_room_for_outliers();
    }
    if (bends_for_skirts_ || has_ground) {
        bent_weight_ = 0;
        is_linear_ = ordinary_share_ == 1 && !has_fill();
    }
    return std::move(*this);
}

void Scaling::bend(double centre, double knee, double weight) {
    centre_ = centre;
    half_knee_ =
        std::clamp(knee / 2, std::numeric_limits<double>::min(), std::numeric_limits<double>::max() / 4);
    bent_range_ = {bent(extremes_.ordinary.low), bent(extremes_.ordinary.high)};
    // Numbers that are nearly equal have a logarithm that is linear, and that rounding would only spoil.
    if (bent_range_.radius() < 1e-6) return;
    bent_weight_ = weight;
    is_linear_ = false;
}

inline double Scaling::bent(double number) const {
    const double offset = number / 4 - centre_ / 4, knee = half_knee_ / 2;
    return std::copysign(log_of(std::abs(offset) + knee) - log_of(knee), offset);
}

void Scaling::apply(double* numbers, Index count) const {
    if (!levels_.empty()) {
        for (Index i = 0; i < count; ++i) {
            const double number = numbers[i];
            std::size_t level = 0;  // A binary search without branches, which would all be mispredicted.
            for (std::size_t left = levels_.size(); left > 1; left -= left / 2)
                level += levels_[level + left / 2] <= number ? left / 2 : 0;
            numbers[i] = is_number(number) ? ranks_[level] : kNaN;
        }
        return;
    }
    vectorized([&] {
        constexpr Index kRun = 256;
        const Extremes extremes = extremes_;
        std::array<double, kRun> places;
        for (double* run = numbers; run < numbers + count;
             run += std::min<Index>(kRun, numbers + count - run)) {
            const Index length = std::min<Index>(kRun, numbers + count - run);
            for (Index i = 0; i < length; ++i) places[i] = place_in(extremes.ordinary, run[i]);
            if (bent_weight_ > 0) {
                for (Index i = 0; i < length; ++i)
                    places[i] =
                        (1 - bent_weight_) * places[i] + bent_weight_ * place_in(bent_range_, bent(run[i]));
            }
            for (Index i = 0; i < length; ++i) {
                const double number = run[i];
                if (extremes.ordinary.low <= number && number <= extremes.ordinary.high) {
                    run[i] = ordinary_start_ + ordinary_share_ * places[i];
                } else if (!is_number(number) || number == extremes.fills[0] || number == extremes.fills[1]) {
                    run[i] = kNaN;
                } else {
                    const bool above = number > extremes.ordinary.high;
                    const Range& outliers = extremes.outliers[above ? 1 : 0];
                    const double place = outliers.radius() > 0 ? outliers.scale(number) : above ? 0 : 1;
                    const double band = kBand * ordinary_share_;
                    run[i] = std::clamp((above ? 1 - band : 0) + band * place, 0.0, 1.0);
                }
            }
        }
    });
}

std::vector<Scaling> scalings_of(const GridView& grid, Scale scale, Runner& runner) {
    check_scale(scale);
    std::vector<Scaling> scalings;
    for (Index number = 0; number < grid.channels; ++number) {
        Runner& part = runner.part(1 / static_cast<double>(grid.channels));
        const Channel channel(grid, number);
        const Range range = channel.range(part.part(0.7));
        scalings.emplace_back(channel, range, scale, part.rest());
    }
    return scalings;
}

}  // namespace ddsfc::detail
