// Which values are extreme: hot cells and fill values.
//
// Quantiles cannot tell, since a real feature may be rarer than the hot cells of another grid. But a feature
// rises from its surroundings through the values in between, and an extreme does not. So values are extreme
// where a gap parts them from all the others, and the gap is wider than those others' whole range.
// Nothing depends on the unit or offset of the values.
#pragma once

#include <functional>

#include "common/scale/channel.hpp"
#include "common/scale/histogram.hpp"

namespace ddsfc::detail {

/// The size of a sample that shows gaps and tails well enough.
constexpr Index kSample = 1024;

/// What else a fill that is no marker may be: a few objects of one value, or the ground that a few lie on.
enum class Likeness : std::uint8_t { none, objects, ground };

struct Extremes {
    /// The range of the numbers that are not extreme.
    Range ordinary;
    /// Below and above it: a value that many cells share, or else NaN; and the range of the few other cells.
    std::array<double, 2> fills{kNaN, kNaN};
    std::array<Range, 2> outliers;
    std::array<Likeness, 2> fills_are_like{};
    /// A number that lies apart and is one by which files mark cells without data, or else NaN.
    double marker = kNaN;
};

/// The two questions that take a look at every cell. A grid in tiles answers them by adding up its tiles'.
struct Census {
    /// All numbers, as a GapHistogram of this centre and radius groups them.
    std::function<Groups(double centre, double radius)> groups;
    /// How many more of the outliers have another beside them than have none.
    std::function<Index(const Extremes&)> touching_lead;
};

/// Both must outlive the census.
Census census_of(const Channel& channel, Runner& runner);

/// `range` is the channel's, and `sample` some of its numbers. Unless these show a gap, no cell is read.
Extremes find_extremes(const Census& all, const Range& range, const std::vector<double>& sample);

}  // namespace ddsfc::detail
