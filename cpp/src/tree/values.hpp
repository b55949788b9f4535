// A grid's values in double precision, so that leaf means and path costs are those of the caller's data.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "common/runner.hpp"
#include "ddsfc/grid.hpp"
#include "tree/box.hpp"

namespace ddsfc::detail::tree {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The lowest and highest of some numbers, leaving out missing ones.
struct Range {
    double low = kInfinity;
    double high = -kInfinity;

    bool empty() const { return low > high; }

    void add(double value) {
        if (!std::isfinite(value)) return;
        low = std::min(low, value);
        high = std::max(high, value);
    }

    /// Half the range, which cannot overflow.
    double radius() const { return empty() ? 0 : high / 2 - low / 2; }

    /// The value's place in the range, from 0 to 1. A missing value is a whole range below that.
    double scale(double value) const {
        if (!std::isfinite(value)) return -1;
        return radius() > 0 ? (value / 2 - low / 2) / radius() : 0;
    }
};

/// A weighted mean that leaves out missing values, cannot overflow, and is exact for equal values.
class Mean {
public:
    void add(double value, double weight = 1) {
        if (!std::isfinite(value) || weight == 0) return;
        range_.add(value);
        sum_ += value * weight;
        small_sum_ += value * (weight * kSmall);
        weight_ += weight;
    }

    double get() const {
        if (range_.empty()) return kMissing;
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

class GridValues {
public:
    /// Throws if the view is not a valid grid.
    explicit GridValues(const GridView& grid);

    const Box& box() const { return box_; }
    Index channels() const { return channels_; }

    /// kMissing if the mask leaves the cell out.
    double at(const Cell& cell, Index channel) const {
        if (mask_ != nullptr && mask_[box_.index_of(cell)] == 0) return kMissing;
        return read_(data_, cell[0] * strides_[0] + cell[1] * strides_[1] + cell[2] * strides_[2] +
                                channel * channel_stride_);
    }

    /// The range of each channel.
    std::vector<Range> ranges(Runner& runner) const;

private:
    Box box_;
    const void* data_;
    const std::uint8_t* mask_;
    double (*read_)(const void*, Index);
    std::array<Index, 3> strides_{};
    Index channels_;
    Index channel_stride_;
};

}  // namespace ddsfc::detail::tree
