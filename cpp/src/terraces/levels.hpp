// The levels at which islands are looked for, and each item's height among them.
#pragma once

#include "terraces/relief.hpp"

namespace ddsfc::detail {

/// How many levels an item lies above the ground, or, if negative, below it. Two values mark items that have
/// no height.
using Height = std::int16_t;
constexpr Height kNoValue = 32766, kLeftOut = 32767;

/// Even levels on both sides of the ground, in scaled values. They are plain numbers, so one set can serve
/// all tiles of a grid or all steps of a series.
struct Levels {
    double ground = 0;
    double margin = 1;  ///< From the ground to the first level on either side.
    double step = 1;
    /// The levels on either side. Outliers have a height of one more.
    int count = 1;

    /// The level that an item of this height, which is not 0, lies beyond.
    double level(int height) const {
        return ground + (height > 0 ? 1 : -1) * (margin + (std::abs(height) - 1) * step);
    }

    /// The typical value of an item of this height.
    double middle(int height) const {
        return height == 0 ? ground : level(height) + (height > 0 ? step : -step) / 2;
    }
};

/// Levels around the median that cover the range `ordinary`. They are `step` apart, unless the noise or the
/// range demands more, and the first lies at least `margin` deviations of the noise from the median.
Levels choose_levels(const Profile& profile, const Range& ordinary, double step, double margin);

/// The height of each item. A smoothed relief gives up its memory for them, and cannot be read afterwards.
Buffer<Height> quantize(Relief& relief, const Levels& levels, Runner& runner);

/// What the islands of a field are to be.
struct Grading {
    enum class Kind : std::uint8_t {
        levels,     ///< Those of `levels`.
        threshold,  ///< The parts above `level`, of height 1, or those below it, of height -1.
        labels,     ///< The parts of equal value, of height 1. Their label is the value less `level`.
    };

    Kind kind = Kind::levels;
    Levels levels;
    Index least = 1;   ///< Islands of fewer items do not count.
    double level = 0;  ///< In the data's units.
    int side = 0;      ///< For a threshold: the height of the parts that count, unless that is left open.

    /// `side`, or else the side of the threshold on which the median does not lie. `lead` is as in Graded.
    int wanted_side(Index lead) const { return side != 0 ? side : lead > 0 ? -1 : 1; }
};

struct Graded {
    Buffer<Height> heights;
    Buffer<std::int32_t> labels;  ///< Only for Grading::Kind::labels.
    Index lead = 0;               ///< How many more items lie above a threshold than do not.
};

/// As `quantize`, for any grading. The items on both sides of a threshold get their heights.
Graded grade(Relief& relief, const Grading& grading, Runner& runner);

/// Gives the height 0 to the items on the other side of a threshold.
void keep_side(int side, Height* heights, Index items, Runner& runner);

}  // namespace ddsfc::detail
