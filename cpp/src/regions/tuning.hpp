// The numbers that shape region merging, each with its reason. benchmarks/ shows what a change does.
#pragma once

#include <cstddef>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail::tuning {

// Features, in standard deviations.

/// What the whole range of ranks adds: enough to part a faint feature from its background, and too little to
/// outweigh a strong one.
constexpr float kRankWeight = 0.5F;
/// The same for ranks that all share one value, as a clean background's do. Such a border is never noise.
constexpr float kPlateauWeight = 1.6F;
/// The rank rises in this many ramps, each at least so many typical steps between neighbours wide, so that
/// it does not magnify the noise in a background.
constexpr std::size_t kRamps = 8;
constexpr float kNarrowestRamp = 10;
/// Missing cells lie as far from the mean as a rare value does, so they gather in regions of their own.
constexpr float kMissingWeight = 3;

// The metric.

/// At the default alpha, about 30 cells of distance then count as much as one standard deviation of value.
constexpr double kPositionWeight = 0.3;
/// Position keeps a little weight at alpha 0, where it still shapes constant areas.
constexpr double kLeastAlpha = 0.002;
/// Regions of about this many blocks are local enough, and join by value from there on.
constexpr double kFadingSize2D = 128;
constexpr double kFadingSize3D = 512;

// Rounds.

/// A round takes picks that cost up to this many times the median pick. More gives fewer rounds, but lets
/// dear joins overtake cheap ones.
constexpr float kRoundReach = 3;
/// That bound grows at least by this factor, so the rounds are few whatever the costs are.
constexpr float kLeastGrowth = 1.25F;
/// A pick waits if its regions' growth has multiplied its cost by more than this. Two pairs of like regions
/// cost twice what two single ones do, and may just join.
constexpr float kMostRise = 2.05F;

// Grids.

/// Merging within a chunk ends at a cost of so many units of each weight. Its regions then hold about a
/// hundred blocks: few enough to merge across the grid quickly, and too small to show the chunk's borders.
constexpr float kChunkValueLimit = 3;
constexpr float kChunkPositionLimit = 270;
/// Following the values lengthens the curve's steps by about this many cells, so a patch stays uniform
/// unless its variance outweighs that.
constexpr float kDetour = 1.6F;
/// A grid of up to this many blocks, 128^3 cells, gets every refinement. A larger one trades some for time.
constexpr Index kSmallGrid = Index{1} << 18;
/// It gets as many patches as two thirds of a small grid's blocks, or one for twelve of its own blocks if
/// that is more. Merging them then takes about as long as the other stages, on any data.
constexpr double kLeastPatches = 2.0 / 3 * kSmallGrid;
constexpr double kPatchShare = 1.0 / 12;

// Tiles.

/// A tile's regions are judged from about this many of its cells. With a quarter as many, cuts miss the
/// borders of thin features.
constexpr Index kTileSamples = Index{1} << 15;
/// A tile is not cut between regions that cost less than this to join, which is a fraction of one block that
/// is one deviation off: each cut means reading the tile again.
constexpr float kLeastCutCost = 0.1F;

}  // namespace ddsfc::detail::tuning
