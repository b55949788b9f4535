#include "grid/field.hpp"

#include <cmath>
#include <limits>
#include <type_traits>

#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

/// The least and greatest number seen. It keeps them in lanes, since compilers do not vectorize a
/// floating-point minimum over a loop.
template <class T>
class LaneRange {
public:
    LaneRange() {
        lows_.fill(std::numeric_limits<T>::max());
        highs_.fill(std::numeric_limits<T>::lowest());
    }

    void add(T value, Index lane = 0) {
        const bool number = is_number(value);
        const T low = number ? value : std::numeric_limits<T>::max();
        const T high = number ? value : std::numeric_limits<T>::lowest();
        lows_[lane] = low < lows_[lane] ? low : lows_[lane];
        highs_[lane] = high > highs_[lane] ? high : highs_[lane];
        if constexpr (std::is_floating_point_v<T>) gaps_[lane] = number ? gaps_[lane] : 1;
    }

    void add_run(const T* __restrict values, Index count) {
        Index i = 0;
        for (; i + kLanes <= count; i += kLanes) {
            for (Index lane = 0; lane < kLanes; ++lane) add(values[i + lane], lane);
        }
        for (Index lane = 0; lane < count - i; ++lane) add(values[i + lane], lane);
    }

    T low() const { return *std::min_element(lows_.begin(), lows_.end()); }
    T high() const { return *std::max_element(highs_.begin(), highs_.end()); }
    bool has_gaps() const { return *std::max_element(gaps_.begin(), gaps_.end()) != 0; }

private:
    static constexpr Index kLanes = 64;
    std::array<T, kLanes> lows_;
    std::array<T, kLanes> highs_;
    std::array<T, kLanes> gaps_{};
};

/// A power of two that keeps the range and its inverse finite.
double shrink_for(double low, double high) {
    if (high - low > 1e300) return 0x1p-100;
    return high > low && high - low < 1e-300 ? 0x1p200 : 1;
}

/// The base for to_number: the lowest integer where a double could not tell them apart, but can their
/// offsets.
template <class T>
std::uint64_t base_for([[maybe_unused]] T low, [[maybe_unused]] T high) {
    if constexpr (std::is_integral_v<T> && sizeof(T) == 8) {
        const auto base = static_cast<std::uint64_t>(low);
        const double span = to_number(high, base);
        if (std::abs(static_cast<double>(low)) > std::max(0x1p52, 2 * span)) return base;
    }
    return 0;
}

}  // namespace

template <class T>
struct Field::Row {
    const T* values;
    Index step;
    const std::uint8_t* mask;
    Index mask_step;

    T operator[](Index i) const { return values[i * step]; }
    bool kept(Index i) const { return mask == nullptr || mask[i * mask_step] != 0; }
};

template <class T>
Field::Row<T> Field::row(Index channel, const Vec3& cell) const {
    return {static_cast<const T*>(grid_.data) + (origin_ + channel * grid_.channel_stride + dot(cell, step_)),
            step_[0], grid_.mask == nullptr ? nullptr : grid_.mask + lattice_.cell_index(cell),
            lattice_.cell_step[0]};
}

Field::Field(const GridView& grid, const Lattice& lattice, Runner& runner, Scale scale, bool is_literal)
    : grid_(grid), lattice_(lattice), maps_(grid.channels), has_missing_(grid.mask != nullptr) {
    origin_ = lattice.orient(strides_of(grid), step_);
    with_type(grid.scalar, [&](auto type) { this->measure<decltype(type)>(runner, scale, is_literal); });
}

template <class T>
void Field::measure(Runner& runner, Scale scale, bool is_literal) {
    struct Summary {
        T low = std::numeric_limits<T>::max();
        T high = std::numeric_limits<T>::lowest();
        bool has_gaps = false;

        void add(const Summary& other) {
            *this = {std::min(low, other.low), std::max(high, other.high), has_gaps || other.has_gaps};
        }
    };
    const Chunks chunks = Chunks::rows(lattice_.cells, Index{1} << 18);
    std::vector<std::vector<Summary>> by_worker(runner.threads(), std::vector<Summary>(channels()));
    runner.part(0.7).for_each(chunks.size() * channels(), [&](Index task, int worker) {
        const Box box = chunks[task / channels()];
        const Index channel = task % channels();
        vectorized([&] {
            LaneRange<T> extremes;
            for_each_row(box, [&](const Vec3& cell) {
                const Row<T> values = row<T>(channel, cell);
                if (values.step == 1 && values.mask == nullptr)
                    return extremes.add_run(values.values, box.sides[0]);
                for (Index i = 0; i < box.sides[0]; ++i) {
                    if (values.kept(i)) extremes.add(values[i], i % 8);
                }
            });
            by_worker[worker][channel].add({extremes.low(), extremes.high(), extremes.has_gaps()});
        });
    });

    extremes_.resize(2 * channels() * sizeof(T));
    for (Index channel = 0; channel < channels(); ++channel) {
        Summary all;
        for (const auto& summaries : by_worker) all.add(summaries[channel]);
        has_missing_ = has_missing_ || all.has_gaps;
        if (all.low > all.high) all.low = all.high = std::numeric_limits<T>::quiet_NaN();
        std::memcpy(&extremes_[channel * sizeof(T)], &all.low, sizeof(T));
        std::memcpy(&extremes_[(channels() + channel) * sizeof(T)], &all.high, sizeof(T));
        if (!is_number(all.low)) continue;

        Map& map = maps_[channel];
        map.base = scale == Scale::log ? 0 : base_for(all.low, all.high);
        const double low = to_number(all.low, map.base), high = to_number(all.high, map.base);
        map.shrink = shrink_for(low, high);
        map.low = low * map.shrink;
        map.stretch = high > low ? 1 / (high * map.shrink - map.low) : 0;

        Runner& part = runner.part(0.3 / static_cast<double>(channels()));
        Scaling scaling(Channel(grid_, channel, map.base), {low, high}, scale, part, is_literal);
        has_missing_ = has_missing_ || scaling.has_fill();
        if (!scaling.is_linear()) map.scaling = std::move(scaling);
    }
}

template <class T>
void Field::read_scaled(const Row<T>& values, const Map& map, Index count, float* out) {
    std::array<double, 512> numbers;
    for (Index first = 0; first < count; first += numbers.size()) {
        const Index length = std::min<Index>(numbers.size(), count - first);
        for (Index i = 0; i < length; ++i)
            numbers[i] = values.kept(first + i) ? to_number(values[first + i], map.base) : kNaN;
        map.scaling->apply(numbers.data(), length);
        for (Index i = 0; i < length; ++i)
            out[first + i] = std::isnan(numbers[i]) ? kMissing : static_cast<float>(numbers[i]);
    }
}

void Field::read(Index channel, const Vec3& cell, Index count, float* out) const {
    with_type(grid_.scalar, [&](auto type) {
        using T = decltype(type);
        const Row<T> values = row<T>(channel, cell);
        const Map& map = maps_[channel];
        if (map.scaling) return read_scaled(values, map, count, out);
        // Scaling in double precision gives the same float whatever the data's type, unit and offset.
        const auto scaled = [base = map.base, shrink = map.shrink, low = map.low,
                             stretch = map.stretch](T value) {
            const double number = to_number(value, base) * (std::is_same_v<T, double> ? shrink : 1);
            return static_cast<float>((number - low) * stretch);
        };
        if (values.step == 1 && !has_missing_) {
            vectorized([scaled, count, out, source = values.values] {
                for (Index i = 0, end = count; i < end; ++i) out[i] = scaled(source[i]);
            });
            return;
        }
        for (Index i = 0; i < count; ++i) {
            out[i] = is_number(values[i]) && values.kept(i) ? scaled(values[i]) : kMissing;
        }
    });
}

}  // namespace ddsfc::detail
