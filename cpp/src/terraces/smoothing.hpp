// Smoothing a noisy field, on a grid or on a graph.
//
// Missing values and outliers keep their values and have no part in their neighbours' means. So a hot cell
// is not blown up to an island, and a small bright object keeps its size.
#pragma once

#include "terraces/relief.hpp"

namespace ddsfc::detail {

/// A scaled value or kMissing in 16 bits, which are far finer than any noise that needs smoothing.
constexpr float kPackedSteps = 32000;
inline std::uint16_t pack(float value) {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): the number is never negative, and lround is a slow call.
    return static_cast<std::uint16_t>(static_cast<std::int32_t>((value - kMissing) * kPackedSteps + 0.5F));
}
inline float unpack(std::uint16_t packed) { return static_cast<float>(packed) / kPackedSteps + kMissing; }

/// Sets the reaches, equally far in space, that are the least to lower the noise as the blur wants, unless
/// that would take too wide a blur. Also sets the reduction that they achieve.
void choose_reaches(const Lattice& lattice, Blur& blur);

/// How many cells on either side have a part in a mean of this reach.
inline Index radius_of(double reach) {
    return std::max(static_cast<Index>(std::ceil(reach - 0.25)) - 1, Index{0});
}

/// Writes the packed, smoothed value of every cell. It depends on nothing but the cells within reach.
void smooth_grid(const Relief& relief, const Blur& blur, std::uint16_t* out, Runner& runner);

/// The smoothed values of some cells alone.
std::vector<float> smooth_cells(const Relief& relief, const Blur& blur, const std::vector<Index>& cells);

/// Writes the packed, smoothed value of every node, and returns the factor by which white noise has fallen.
/// That is about `wanted`, unless it would take too wide a blur.
double smooth_graph(const Relief& relief, double wanted, std::uint16_t* out, Runner& runner);

/// The magnitudes of what is left of a graph's values once their trend is removed, in such units that white
/// noise keeps its deviation.
std::vector<float> graph_residuals(const Relief& relief, Runner& runner);

}  // namespace ddsfc::detail
