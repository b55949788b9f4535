// The constants of the moving curve, each with its reason.
#pragma once

#include "terraces/tuning.hpp"
#include <cstdlib>
#define KNOB(n,v) ([]{static const double k=std::getenv(n)?std::atof(std::getenv(n)):(v);return k;}())

namespace ddsfc::detail::tuning {

// Surveying the series.

/// The values, drawn from all steps together, from which the scale and the ground are taken.
constexpr Index kSurveySample = 1 << 16;
constexpr Index kLargePrime = 1000003;
/// The steps whose noise is measured.
constexpr Index kNoiseSteps = 3;

// Matching the islands of successive steps.

/// The most items on which overlaps are counted. The least island of a chart still has 8 to 16 of them.
constexpr Index kOverlapSample = 1 << 15;

}  // namespace ddsfc::detail::tuning
