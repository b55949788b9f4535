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

/// Heights of 1 for the items above `level`, in the data's units, if that is at or over the median, and else
/// of -1 for those below it. All other items with a value have height 0. A `ground` replaces the median.
Buffer<Height> threshold(Relief& relief, double level, std::optional<double> ground, Runner& runner);

}  // namespace ddsfc::detail
