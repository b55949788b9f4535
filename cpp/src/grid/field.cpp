#include "grid/field.hpp"

#include <cmath>
#include <limits>
#include <type_traits>

#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

template <class T>
constexpr bool kWideInteger = std::is_integral_v<T> && sizeof(T) == 8;

/// The least and greatest number seen. It keeps them in lanes, since compilers do not vectorize a
/// floating-point minimum over a loop.
template <class T>
class Extremes {
public:
    Extremes() {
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

Field::Field(const GridView& grid, const Lattice& lattice, Runner& runner)
    : grid_(grid), lattice_(lattice), scales_(grid.channels), has_missing_(grid.mask != nullptr) {
    origin_ = lattice.orient(strides_of(grid), step_);
    with_type(grid.scalar, [&](auto type) { this->measure<decltype(type)>(runner); });
}

template <class T>
void Field::measure(Runner& runner) {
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
    runner.for_each(chunks.size() * channels(), [&](Index task, int worker) {
        const Box box = chunks[task / channels()];
        const Index channel = task % channels();
        vectorized([&] {
            Extremes<T> extremes;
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

        Scale& scale = scales_[channel];
        auto low = static_cast<double>(all.low);
        auto high = static_cast<double>(all.high);
        if constexpr (kWideInteger<T>) {
            scale.base = static_cast<std::uint64_t>(all.low);
            low = 0;
            high = static_cast<double>(static_cast<std::uint64_t>(all.high) - scale.base);
        }
        scale.shrink = shrink_for(low, high);
        scale.low = low * scale.shrink;
        scale.stretch = high > low ? 1 / (high * scale.shrink - scale.low) : 0;
    }
}

void Field::read(Index channel, const Vec3& cell, Index count, float* out) const {
    with_type(grid_.scalar, [&](auto type) {
        using T = decltype(type);
        const Row<T> values = row<T>(channel, cell);
        // Scaling in double precision gives the same float whatever the data's type, unit and offset.
        const auto scaled = [scale = scales_[channel]](T value) {
            auto number = static_cast<double>(value);
            if constexpr (kWideInteger<T>)
                number = static_cast<double>(static_cast<std::uint64_t>(value) - scale.base);
            if constexpr (std::is_same_v<T, double>) number *= scale.shrink;
            return static_cast<float>((number - scale.low) * scale.stretch);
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
