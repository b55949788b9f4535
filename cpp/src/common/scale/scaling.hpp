// What `Scale` means: the rising map from one channel's numbers to [0, 1], for grids, graphs and trees.
#pragma once

#include "common/scale/extremes.hpp"

namespace ddsfc::detail {

/// How many of a channel's numbers its scaling is made from.
Index sample_size(Scale scale, Index cells);

class Scaling {
public:
    /// `range` is the channel's. Scale::automatic warns of a likely fill value. With `is_literal` it does no
    /// more than that, and stays linear.
    Scaling(const Channel& channel, const Range& range, Scale scale, Runner& runner, bool is_literal = false);

    /// The same for a channel that is not at hand, from what `Channel::sample` would give.
    Scaling(std::vector<double> sample, const Census& all, const Range& range, Scale scale, Runner& runner,
            bool is_literal);

    /// The same map for finding islands. A fill that may be objects or a ground counts as a number. The
    /// logarithm is left out if it only orders the faint skirts of broad hills: a chart does not show those,
    /// and as islands they would tie separate hills together.
    Scaling for_islands() &&;

    /// Whether the map is that of the range itself, which callers have faster ways to apply.
    bool is_linear() const { return is_linear_; }
    bool has_fill() const { return is_number(extremes_.fills[0]) || is_number(extremes_.fills[1]); }

    /// The range of the numbers that are not extreme.
    const Range& range() const { return extremes_.ordinary; }

    /// The share of [0, 1] that they take.
    double ordinary_share() const { return ordinary_share_; }

    /// Maps numbers in place. NaN and fill values become NaN.
    void apply(double* numbers, Index count) const;

    double operator()(double number) const {
        apply(&number, 1);
        return number;
    }

private:
    void make_room_for_outliers();
    void bend(double centre, double knee, double weight);
    void bend_heavy_tails(const std::vector<double>& sample);
    double bent(double number) const;

    bool is_linear_ = true;
    Extremes extremes_;
    double ordinary_start_ = 0;
    double ordinary_share_ = 1;

    /// The bent map is linear within the knee of its centre, and logarithmic beyond. It has `bent_weight_`
    /// in a blend with the linear one.
    double centre_ = 0;
    double half_knee_ = 1;
    double bent_weight_ = 0;
    Range bent_range_;
    bool bends_for_skirts_ = false;

    /// For Scale::rank: the distinct numbers of a sample, and the rank of each.
    std::vector<double> levels_;
    std::vector<double> ranks_;
};

/// The scaling of each channel of a valid grid.
std::vector<Scaling> scalings_of(const GridView& grid, Scale scale, Runner& runner);

}  // namespace ddsfc::detail
