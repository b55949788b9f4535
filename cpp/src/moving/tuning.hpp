// The constants of the moving curve, each with its reason. Sizes are in columns of a chart.
#pragma once

#include "terraces/curve.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail::tuning {

// Surveying the series.

/// The values, drawn from all steps together, from which the scale and the ground are taken.
constexpr Index kSurveySample = 1 << 16;
/// The steps whose noise is measured. Their median is not thrown by one odd step.
constexpr Index kNoiseSteps = 3;

// Finding each step's terraces.

/// Faint islands come and go between steps, and their skirts tie separate features into one island that
/// cannot be spread over the axis. Each also costs two long jumps, since its place is not free. So the first
/// level lies three quarters of a level that was asked for from the ground, and a hill must span a whole one.
constexpr FaintIslands kSeriesFaintIslands{0.75 * kCandidateLevels, kCandidateLevels, false};

// Matching the islands of successive steps.

/// The most items on which overlaps are counted. The least island of a chart still has 8 to 16 of them.
constexpr Index kOverlapSample = 1 << 15;
/// Islands that overlap nothing are matched up to this many times the sum of their radii apart, which is
/// about three times their width.
constexpr double kFarthestMatch = 4;

// Placing them.

/// The steps that are held at once, and how many of them lie ahead of the last that is written. More steps
/// take more memory, and hardly steady the bands further.
constexpr Index kWindowSteps = 16, kStepsAhead = 8;
/// The weight of the side that a one-way sweep turns its back on. It only holds the islands that have no
/// match on the other side.
constexpr double kTrailingWeight = 0.01;
/// The pull that centres an island on its match, beside the two that align their ends.
constexpr double kCentringWeight = 0.3;
/// The pull that holds an island without a match in the middle of its gap. Any match overrules it.
constexpr double kNewcomerWeight = 1e-4;
/// Valleys take at most this share of a terrace. The rest lets its children move.
constexpr double kMostValleyShare = 0.5;

}  // namespace ddsfc::detail::tuning
