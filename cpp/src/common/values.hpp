// The caller's values: their scalar types, which of them are missing, their ranges and their means.
#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#include "common/box.hpp"
#include "common/runner.hpp"

namespace ddsfc::detail {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// NaN, infinite and masked values are missing. Once numbers are scaled to [0, 1] they read as this, which is
/// at least the whole range away from every number.
constexpr float kMissing = -1;

template <class T>
bool is_number([[maybe_unused]] T value) {
    if constexpr (std::is_floating_point_v<T>) return std::abs(value) <= std::numeric_limits<T>::max();
    return true;
}

/// Calls `action` with a value of the type that `scalar` names.
template <class Action>
auto with_type(Scalar scalar, const Action& action) {
    // clang-format off
    switch (scalar) {
        case Scalar::int8: return action(std::int8_t{});
        case Scalar::uint8: return action(std::uint8_t{});
        case Scalar::int16: return action(std::int16_t{});
        case Scalar::uint16: return action(std::uint16_t{});
        case Scalar::int32: return action(std::int32_t{});
        case Scalar::uint32: return action(std::uint32_t{});
        case Scalar::int64: return action(std::int64_t{});
        case Scalar::uint64: return action(std::uint64_t{});
        case Scalar::float32: return action(float{});
        case Scalar::float64: return action(double{});
    }
    // clang-format on
    refuse("the grid's scalar type is unknown");
}

/// The lowest and highest of some numbers, leaving out missing ones.
struct Range {
    double low = kInfinity;
    double high = -kInfinity;

    bool empty() const { return low > high; }

    void add(double value) {
        if (!is_number(value)) return;
        low = std::min(low, value);
        high = std::max(high, value);
    }

    void add(const Range& other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }

    /// Half the range, which cannot overflow.
    double radius() const { return empty() ? 0 : high / 2 - low / 2; }

    /// The value's place in the range, from 0 to 1.
    double scale(double value) const {
        if (!is_number(value)) return kMissing;
        return radius() > 0 ? (value / 2 - low / 2) / radius() : 0;
    }
};

/// A weighted mean that leaves out missing values, cannot overflow, and is exact for equal values.
class Mean {
public:
    void add(double value, double weight = 1) {
        if (!is_number(value) || weight == 0) return;
        range_.add(value);
        sum_ += value * weight;
        small_sum_ += value * (weight * kSmall);
        weight_ += weight;
    }

    double get() const {
        if (range_.empty()) return kNaN;
        const double mean = std::isfinite(sum_) ? sum_ / weight_ : small_sum_ / (weight_ * kSmall);
        return std::clamp(mean, range_.low, range_.high);
    }

private:
    static constexpr double kSmall = 0x1p-64;
    Range range_;
    double sum_ = 0;
    double small_sum_ = 0;
    double weight_ = 0;
};

/// A grid's values in double precision, so that leaf means and path costs are those of the caller's data.
class GridValues {
public:
    /// Throws if the view is not a valid grid.
    explicit GridValues(const GridView& grid);

    const Box32& box() const { return box_; }
    Index channels() const { return grid_.channels; }

    /// NaN if the mask leaves the cell out.
    double at(const Cell& cell, Index channel) const {
        if (grid_.mask != nullptr && grid_.mask[box_.index_of(cell)] == 0) return kNaN;
        return read_(grid_.data, dot({cell[0], cell[1], cell[2]}, steps_) + channel * grid_.channel_stride);
    }

private:
    const GridView& grid_;
    Box32 box_;
    Vec3 steps_{};
    double (*read_)(const void*, Index) = nullptr;
};

}  // namespace ddsfc::detail
