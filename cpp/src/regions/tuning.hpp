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
/// The few large regions of a nested order can afford more rounds, which gain 0.02 in overlap.
constexpr float kCarefulReach = 1;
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

/// A tile's regions are judged from about this many of its cells. With a quarter as many, the detached
/// links miss the borders of thin features.
constexpr Index kTileSamples = Index{1} << 15;
/// No link of a tile is detached between regions that cost less than this to join, which is a fraction of one
/// block that is one deviation off: each detached link means reading the tile again.
constexpr float kLeastDetachingCost = 0.1F;

// Nested orders. Sizes are in columns, lengths in sides of a column, and values in standard deviations.

/// A chart has about this many columns of pixels. What lies within one is not seen, so it sets the scale.
constexpr float kColumns = 1000;
constexpr float kLeastColumn = 32;

/// A patch of cells varies by at most a sixteenth of a deviation, and is too small to shape a column.
constexpr float kLeafVariance = 0.004F;
constexpr float kLargestPatch = 1.0F / 8;
/// Beyond this many cells the variance allowed rises, until there are as many leaves, or one for twenty
/// cells. More would only follow the noise.
constexpr double kLeastLeaves = 1.3e6;
constexpr double kLeafShare = 1.0 / 20;

/// Small regions join by Ward's cost, in which five sides of distance count as one deviation.
constexpr float kSmallPositionWeight = 0.2F;
constexpr float kSmallFadingSize = 0.25F;
/// They end at about a tenth of a column. Larger ones blur the islands' shores, and smaller ones gain
/// nothing.
constexpr float kSmallLimit = 0.0015F;
/// Chunks go only this share of the way, so that their borders leave no trace.
constexpr float kChunkShare = 0.5F;
/// Noise leaves more regions. They go on joining until the islands' cost, which is dearer, has this much to
/// do.
constexpr std::size_t kMostLargeContacts = 80'000;

/// Levels over the range of the values. Twice as many add a little overlap and as much spread.
constexpr int kLevels = 20;
/// Smaller or further islands, and those of a range that is only rounding, are not worth a jump.
constexpr float kLeastIsland = 0.25F;
constexpr std::size_t kIslandsALevel = 10;
constexpr float kLeastRange = 1e-3F;
/// The channels share the levels. With more than this, nobody selects by a level of one of them.
constexpr int kIslandChannels = 4;
/// Islands above a level and hollows below it cannot all be whole, and bright features are the more common.
constexpr float kHollowWeight = 0.3F;
/// What it costs to cut off all of every island. It trades overlap for spread.
constexpr float kIslandWeight = 10000;
/// Beside that, large regions join mostly by position, with enough of their values to keep a chart smooth.
/// Without islands the values must do all the work.
constexpr float kLargePositionWeight = 8;
constexpr float kLargeKnee = 4;
constexpr float kLargeFadingSize = 4;
constexpr float kLargeValueWeight = 4;
constexpr float kValueAloneWeight = 200;

/// On a step of the curve, one deviation counts as five sides. Many channels differ by about a deviation
/// between any two regions, so there the same choice takes far more weight.
constexpr float kStepValueWeight = 5;
constexpr float kStepValueAloneWeight = 50;
constexpr float kStepKnee = 1;
/// Regions above this size are routed together. Below it, turning them one by one gives the smoother chart.
constexpr float kRoutedSize = 2;
/// The ways kept through each large region. Twice as many take six times as long for 1% less spread.
constexpr std::size_t kWays = 12;

/// Points are joined to this many neighbours, which keeps a random cloud connected. Separate parts need
/// fewer, since they are joined again until one is left.
constexpr int kNearPoints = 8;
constexpr int kNearParts = 4;

}  // namespace ddsfc::detail::tuning
