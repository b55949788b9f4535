#include "grid/field.hpp"

#include <cmath>
#include <limits>
#include <type_traits>

#include "common/simd.hpp"
#include "common/transpose.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kRun = 512;
constexpr Index kCacheLine = 64;
constexpr Index kLargestWindow = Index{32} << 20;

bool keeps_all(const std::uint8_t* mask, Index count) { return std::memchr(mask, 0, count) == nullptr; }

bool keeps_none(const std::uint8_t* mask, Index count) {
    std::uint8_t any = 0;
    for (Index i = 0; i < count; ++i) any |= mask[i];
    return any == 0;
}

/// The least and greatest number seen. It keeps them in lanes, since compilers do not vectorize a
/// floating-point minimum over a loop.
template <class T>
class LaneRange {
public:
    LaneRange() {
        lows_.fill(std::numeric_limits<T>::max());
        highs_.fill(std::numeric_limits<T>::lowest());
    }

    /// Takes at most kRun values. `mask` may be null.
    void add(const T* values, const std::uint8_t* mask, Index count) {
        if (mask == nullptr || keeps_all(mask, count)) return add(values, count);
        if (keeps_none(mask, count)) return;
        // A kept value stands in for those that are not, which changes nothing.
        const T stand_in =
            values[std::find_if(mask, mask + count, [](std::uint8_t keeps) { return keeps != 0; }) - mask];
        std::array<T, kRun> kept;
        for (Index i = 0; i < count; ++i) {
            const T value = values[i];
            kept[i] = mask[i] != 0 ? value : stand_in;
        }
        add(kept.data(), count);
    }

    T low() const { return *std::min_element(lows_.begin(), lows_.end()); }
    T high() const { return *std::max_element(highs_.begin(), highs_.end()); }
    bool has_gaps() const { return *std::max_element(gaps_.begin(), gaps_.end()) != 0; }

private:
    static constexpr Index kLanes = 64;

    void add_to_lane(T value, Index lane) {
        const bool number = is_number(value);
        const T low = number ? value : std::numeric_limits<T>::max();
        const T high = number ? value : std::numeric_limits<T>::lowest();
        lows_[lane] = low < lows_[lane] ? low : lows_[lane];
        highs_[lane] = high > highs_[lane] ? high : highs_[lane];
        if constexpr (std::is_floating_point_v<T>) gaps_[lane] = number ? gaps_[lane] : 1;
    }

    void add(const T* __restrict values, Index count) {
        Index i = 0;
        for (; i + kLanes <= count; i += kLanes) {
            for (Index lane = 0; lane < kLanes; ++lane) add_to_lane(values[i + lane], lane);
        }
        for (Index lane = 0; lane < count - i; ++lane) add_to_lane(values[i + lane], lane);
    }

    std::array<T, kLanes> lows_;
    std::array<T, kLanes> highs_;
    std::array<T, kLanes> gaps_{};
};

inline float unless_missing(bool is_known, float value) {
    return bit_cast<float>(
        select(is_known, bit_cast<std::uint32_t>(value), bit_cast<std::uint32_t>(kMissing)));
}

/// A power of two that keeps the range and its inverse finite.
double shrink_for(double low, double high) {
    if (high - low > 1e300) return 0x1p-100;
    return high > low && high - low < 1e-300 ? 0x1p200 : 1;
}

/// The base for to_number: the lowest of integers that a double can tell apart only by their offsets.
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

    /// Calls `visit(first, values, mask, length)` for runs that cover `count` cells, with their items side by
    /// side.
    template <class Visit>
    void for_each_run(Index count, const Visit& visit) const {
        std::array<T, kRun> spare;
        std::array<std::uint8_t, kRun> spare_mask;
        for (Index first = 0; first < count; first += kRun) {
            const Index length = std::min(kRun, count - first);
            const auto side_by_side = [&](const auto* items, Index apart, auto& room) {
                if (apart == 1) return items + first;
                for (Index i = 0; i < length; ++i) room[i] = items[(first + i) * apart];
                return std::as_const(room).data();
            };
            visit(first, side_by_side(values, step, spare),
                  mask == nullptr ? mask : side_by_side(mask, mask_step, spare_mask), length);
        }
    }
};

template <class T>
Field::Row<T> Field::row(Index channel, const Vec3& cell, const Window* window) const {
    const std::uint8_t* mask = grid_.mask == nullptr ? nullptr : grid_.mask + lattice_.cell_index(cell);
    if (window != nullptr && window->is_used) {
        const Index at = channel * window->channel_step + dot(window->box.relative(cell), window->step);
        return {reinterpret_cast<const T*>(window->bytes.data()) + at, 1, mask, lattice_.cell_step[0]};
    }
    const Index at = origin_ + channel * grid_.channel_stride + dot(cell, step_);
    return {static_cast<const T*>(grid_.data) + at, step_[0], mask, lattice_.cell_step[0]};
}

void Field::cover(const Box& box, Window& window) const {
    const Index size = with_type(grid_.scalar, [](auto type) { return Index{sizeof type}; });
    const auto is_faster = [&](int axis) {
        return box.sides[axis] > 1 && std::abs(step_[axis]) < std::abs(step_[0]);
    };
    // Short rows are copied too, since a tight loop waits for many of them at once.
    const bool has_short_rows =
        step_[0] == 1 && box.sides[0] * size <= 4 * kCacheLine && box.sides[0] < lattice_.cells[0];
    // A layer is one cache line longer than it needs to be, so that layers do not evict each other.
    window.step = {1, box.sides[0], box.sides[0] * box.sides[1] + kCacheLine / size};
    if (box.sides[2] == 1 && box.sides[0] * size >= 8 * kCacheLine) window.step[1] += kCacheLine / size;
    window.channel_step = std::max(window.step[1] * box.sides[1], window.step[2] * box.sides[2]);
    const Index bytes = channels() * window.channel_step * size;
    window.is_used = (is_faster(1) || is_faster(2) || has_short_rows) && bytes <= kLargestWindow;
    window.box = box;
    if (!window.is_used) return;
    window.bytes.resize(std::max<std::size_t>(window.bytes.size(), bytes));
    for (Index channel = 0; channel < channels(); ++channel) {
        const Index at = origin_ + channel * grid_.channel_stride + dot(box.origin, step_);
        copy_box(grid_.scalar, box.sides, static_cast<const std::byte*>(grid_.data) + at * size, step_,
                 &window.bytes[channel * window.channel_step * size], window.step);
    }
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
    // Without a mask to keep in step with, the cells are taken in the order in which they lie in memory.
    const auto axes = grid_.mask == nullptr ? axes_by_step(lattice_.cells, step_) : std::array{0, 1, 2};
    const Vec3 sides{lattice_.cells[axes[0]], lattice_.cells[axes[1]], lattice_.cells[axes[2]]};
    const Index items = std::max<Index>((Index{1} << 17) / channels(), 4096);
    const bool is_windowed = grid_.mask != nullptr && std::abs(step_[0]) > channels();
    const Chunks chunks = is_windowed ? Chunks::deep(sides, items, 64) : Chunks::rows(sides, items);
    // Where each row goes on from the last, a chunk is read as one row.
    const auto packs = [&](const Vec3& step) {
        return (sides[1] == 1 || step[axes[1]] == sides[0] * step[axes[0]]) &&
               (sides[2] == 1 || step[axes[2]] == sides[0] * sides[1] * step[axes[0]]);
    };
    const bool is_packed =
        !is_windowed && packs(step_) && (grid_.mask == nullptr || packs(lattice_.cell_step));
    std::vector<std::vector<Summary>> by_worker(runner.threads(), std::vector<Summary>(channels()));
    std::vector<Window> windows(runner.threads());
    runner.part(0.7).for_each(chunks.size(), [&](Index i, int worker) {
        // The last chunks come first, so that the next stage finds its first in the cache.
        const Box box = chunks[chunks.size() - 1 - i];
        if (is_windowed) cover(box, windows[worker]);
        for (Index channel = 0; channel < channels(); ++channel) {
            vectorized([&] {
                LaneRange<T> range;
                const Box rows = is_packed ? Box{box.origin, {box.cells(), 1, 1}} : box;
                for_each_row(rows, [&](const Vec3& at) {
                    Vec3 cell{};
                    for (int k = 0; k < 3; ++k) cell[axes[k]] = at[k];
                    Row<T> values = row<T>(channel, cell, &windows[worker]);
                    if (axes[0] != 0) values.step = step_[axes[0]];
                    values.for_each_run(rows.sides[0], [&](Index, const T* run, const std::uint8_t* mask,
                                                           Index length) { range.add(run, mask, length); });
                });
                by_worker[worker][channel].add({range.low(), range.high(), range.has_gaps()});
            });
        }
    });

    extremes_.resize(2 * channels() * sizeof(T));
    for (Index channel = 0; channel < channels(); ++channel) {
        Summary all;
        for (const auto& summaries : by_worker) all.add(summaries[channel]);
        has_gaps_ = has_gaps_ || all.has_gaps;
        has_missing_ = has_missing_ || has_gaps_;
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
void Field::read_run(const T* __restrict values, const std::uint8_t* __restrict mask, const Map& map,
                     Index count, float* __restrict out) const {
    if (mask != nullptr && keeps_all(mask, count)) mask = nullptr;
    if (mask != nullptr && keeps_none(mask, count)) return void(std::fill_n(out, count, kMissing));
    if (map.scaling) {
        std::array<double, kRun> numbers;
        for (Index i = 0; i < count; ++i) numbers[i] = to_number(values[i], map.base);
        for (Index i = 0; mask != nullptr && i < count; ++i) numbers[i] = mask[i] != 0 ? numbers[i] : kNaN;
        map.scaling->apply(numbers.data(), count);
        for (Index i = 0; i < count; ++i)
            out[i] = std::isnan(numbers[i]) ? kMissing : static_cast<float>(numbers[i]);
        return;
    }
    // Scaling in double precision gives the same float whatever the data's type, unit and offset.
    const double shrink = std::is_same_v<T, double> ? map.shrink : 1, low = map.low, stretch = map.stretch;
    const std::uint64_t base = map.base;
    for (Index i = 0; i < count; ++i)
        out[i] = static_cast<float>((to_number(values[i], base) * shrink - low) * stretch);
    if (std::is_floating_point_v<T> && has_gaps_) {
        for (Index i = 0; i < count; ++i) out[i] = unless_missing(is_number(values[i]), out[i]);
    }
    if (mask == nullptr) return;
    for (Index i = 0; i < count; ++i) out[i] = unless_missing(mask[i] != 0, out[i]);
}

void Field::read(Index channel, const Vec3& cell, Index count, float* out, const Window* window) const {
    with_type(grid_.scalar, [&](auto type) {
        using T = decltype(type);
        vectorized([&] {
            const Row<T> source = row<T>(channel, cell, window);
            // Deep boxes change layer too often for the processor to see it coming.
            if (window != nullptr && !window->is_used && source.step == 1 &&
                cell[2] + 2 < window->box.end(2)) {
                for (Index i = 0; i < count; i += kCacheLine / sizeof(T))
                    prefetch(source.values + 2 * step_[2] + i);
            }
            source.for_each_run(count,
                                [&](Index first, const T* values, const std::uint8_t* mask, Index length) {
                                    read_run(values, mask, maps_[channel], length, out + first);
                                });
        });
    });
}

}  // namespace ddsfc::detail
