// A grid's values as the grid methods see them: read in place, and scaled to [0, 1].
#pragma once

#include <cstdint>
#include <vector>

#include "common/values.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// A channel's statistics over a larger grid, of which a field is one tile.
struct ChannelStatistics {
    double low;
    double high;
    double deviation;
};

class Field {
public:
    /// Measures each channel's range, unless `statistics` gives one for each channel.
    Field(const GridView& grid, const Lattice& lattice, Runner& runner,
          const std::vector<ChannelStatistics>& statistics = {});

    Index channels() const { return static_cast<Index>(scales_.size()); }
    bool has_missing() const { return has_missing_; }

    /// Each channel's standard deviation after scaling, or nothing unless statistics were given.
    const std::vector<double>& given_deviations() const { return given_deviations_; }

    /// Writes the scaled values of `count` cells along x, from `cell` on.
    void read(Index channel, const Vec3& cell, Index count, float* out) const;

private:
    /// value -> (number * shrink - low) * stretch. The number is the value itself, except that 64-bit
    /// integers are counted from `base`, because a double cannot tell large ones apart.
    struct Scale {
        std::uint64_t base = 0;
        double shrink = 1;
        double low = 0;
        double stretch = 0;
    };

    template <class T>
    struct Row;

    template <class T>
    Row<T> row(Index channel, const Vec3& cell) const;

    template <class T>
    void measure(Runner& runner, const std::vector<ChannelStatistics>& statistics);

    const GridView& grid_;
    const Lattice& lattice_;
    Vec3 step_{};
    Index origin_ = 0;
    std::vector<Scale> scales_;
    std::vector<double> given_deviations_;
    bool has_missing_ = false;
};

}  // namespace ddsfc::detail
