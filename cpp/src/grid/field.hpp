// A grid's values as the grid methods see them: read in place, and scaled to [0, 1].
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <vector>

#include "common/scale/scaling.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// One thread's copy of a box of the caller's values, for layouts whose rows are slow to read in place.
struct Window {
    bool is_used = false;
    Box box{};
    Vec3 step{};
    Index channel_step = 0;
    std::vector<std::byte> bytes;
};

class Field {
public:
    /// The last two are as for Scaling.
    Field(const GridView& grid, const Lattice& lattice, Runner& runner, Scale scale = Scale::linear,
          bool is_literal = false);

    /// For a tile: takes the scale of the whole grid, and its standard deviations after scaling.
    void scale_as(const Field& whole, const std::vector<double>& deviations) {
        maps_ = whole.maps_;
        given_deviations_ = deviations;
        for (const Map& map : maps_) has_missing_ = has_missing_ || (map.scaling && map.scaling->has_fill());
    }

    /// For the extremes of a tiled grid, whose scalings are made from all its tiles. `base` is for to_number.
    std::uint64_t base(Index channel) const { return maps_[channel].base; }
    void set_scaling(Index channel, const Scaling& scaling) {
        maps_[channel].scaling = scaling.is_linear() ? std::nullopt : std::optional(scaling);
    }

    Index channels() const { return static_cast<Index>(maps_.size()); }
    bool has_missing() const { return has_missing_; }

    /// Empty unless this is a tile.
    const std::vector<double>& given_deviations() const { return given_deviations_; }

    /// Writes each channel's lowest number and then each one's highest, in the grid's own type. A channel
    /// without a number has NaN.
    void write_extremes(void* out) const { std::memcpy(out, extremes_.data(), extremes_.size()); }

    /// Writes the scaled values of `count` cells along x, from `cell` on. With a window, they must lie in its
    /// box.
    void read(Index channel, const Vec3& cell, Index count, float* out, const Window* window = nullptr) const;

    /// Whether a read through the window may go on from the end of one row into the next of its plane.
    bool reads_planes(const Window& window) const {
        return window.is_used && window.step[1] == window.box.sides[0] && grid_.mask == nullptr;
    }

    /// Prepares a window for reading the rows of a box.
    void cover(const Box& box, Window& window) const;

private:
    /// A value becomes to_number(value, base), and then (number * shrink - low) * stretch, unless it has a
    /// scaling that is not linear.
    struct Map {
        std::uint64_t base = 0;
        double shrink = 1;
        double low = 0;
        double stretch = 0;
        std::optional<Scaling> scaling;
    };

    template <class T>
    struct Row;

    template <class T>
    Row<T> row(Index channel, const Vec3& cell, const Window* window) const;

    template <class T>
    void measure(Runner& runner, Scale scale, bool is_literal);

    template <class T>
    void read_run(const T* values, const std::uint8_t* mask, const Map& map, Index count, float* out) const;

    const GridView& grid_;
    const Lattice& lattice_;
    Vec3 step_{};
    Index origin_ = 0;
    std::vector<Map> maps_;
    std::vector<unsigned char> extremes_;
    std::vector<double> given_deviations_;
    bool has_gaps_ = false;  ///< Cells that the mask keeps and that hold no number.
    bool has_missing_ = false;
};

}  // namespace ddsfc::detail
