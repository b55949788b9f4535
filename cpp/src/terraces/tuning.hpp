// The constants of terraces and features, each with its reason. Sizes are in columns of a chart, and noise is
// in standard deviations.
#pragma once

#include "regions/tuning.hpp"

namespace ddsfc::detail::tuning {

// Looking at the field.

/// The items from which the median and the range are taken, and those of them that measure the noise.
constexpr Index kProfileSample = 1 << 15;
constexpr std::size_t kNoiseSample = 1 << 12;
/// Fewer residuals than this cannot tell noise from structure, and the field is taken as it is.
constexpr std::size_t kLeastNoiseSample = 64;
/// A segmentation has at most this range of values, and neighbours within an organ that are equal outnumber
/// those that differ by this factor.
constexpr double kMostLabelValues = 65536;
constexpr Index kLabelEqualLead = 2;

// Smoothing.

/// A blur that would lower the noise by less than this is not worth the detail that it costs.
constexpr double kLeastNoiseReduction = 1.25;
/// The reach of the widest blur in cells, which is three standard deviations. It lowers noise 7-fold in an
/// image and 12-fold in a volume, and still parts balls that are two cells apart.
constexpr double kWidestBlur2 = 6, kWidestBlur3 = 4.5;
/// The rounds of averaging neighbours that blur a mesh about as far.
constexpr int kMostGraphRounds = 10;
/// How far out the noise of a border's means is made to match that of the others.
constexpr float kBorderDeviations = 4;

// Levels.

/// In clean data the first level lies this share of a step from the ground, so that an object is whole.
constexpr double kMarginSteps = 0.25;
/// Noise exceeds the first level too seldom to form large islands. White noise percolates from half a
/// deviation on.
constexpr double kMarginDeviations = 2.5;
/// Levels that are closer than this sort nothing but noise.
constexpr double kStepDeviations = 1;
/// The most levels on either side of the ground. A join may take a step for each.
constexpr double kMostHeights = 4096;

// The curve.

/// A smaller island cannot be seen in a chart.
constexpr double kLeastTerraceIsland = 0.5;
/// The curve tolerates noise of this share of the signal's range, since a blur moves the shores of islands.
constexpr double kCurveNoise = 1.0 / 20;
/// Islands are found at this many times the levels asked for, and the terraces are chosen among them.
constexpr int kCandidateLevels = 4;
/// A hill must span two of those levels, and this much noise. Smoothed noise forms larger islands.
constexpr double kRawHillDeviations = 2, kSmoothedHillDeviations = 5;
/// Blocks stand in for the cells of a noisy grid whose columns have at least this many cells, which is over
/// 500 blocks. The noise must reach this share of a step between candidate levels.
constexpr double kLeastBlockColumn = 4096, kBlockNoise = 0.5;
/// In a grid eight times as large, slopes are reason enough: most cells differ from their neighbours by this
/// share of a step, so that islands have shores everywhere. Objects on a flat ground keep their cells.
constexpr double kLeastSlopedBlockColumn = 8 * kLeastBlockColumn, kBlockSlope = 0.125;
/// The spans of the base order for each column, and the most spans of a sparsely masked grid.
constexpr double kSpansAColumn = 16;
constexpr Index kMostSpans = 1 << 17;

// Choosing terraces.

/// What differs between images and all else.
struct TerraceTerms {
    /// SelectionRules::price at 16 levels. It falls with the square of the levels, as the gain of one more
    /// does.
    double price;
    /// From the ground to the first level, in the noise of a field that is not smoothed.
    double margin;
    bool keeps_feet;  ///< As in SelectionRules.
};
/// The short cycles through an image's terraces make each of them cheaper than a volume's. Its noise
/// percolates later too, so its hills can be followed down to the ground.
constexpr TerraceTerms kImageTerms{0.02, 0.5, true}, kVolumeTerms{0.04, kMarginDeviations, false};
/// The window within which a terrace's thinness is judged. Its columns reach beyond one column of the base.
constexpr double kWindow = 6;
/// An island of this size is plain to see, and a smaller one counts for less.
constexpr double kPlainSize = 2;
/// What the jumps into a terrace and out of it add to the widths of the columns.
constexpr double kTerraceJumps = 8;
/// The means of a long terrace's columns span this many deviations, and those of this many columns half that.
constexpr double kRoughDeviations = 3, kRoughColumns = 12;
/// The most islands in one terrace, which bounds the work.
constexpr std::size_t kMostMerged = 48;

// Laying them out.

/// The steps of a terrace's path that may be rejoined: so many for each column, and at most so many in all.
constexpr double kBreaksAColumn = 4, kMostBreaks = 150;
constexpr int kTourPasses = 3;
/// A valley between two hills must hold a whole column, wherever the columns begin.
constexpr double kValley = 2;
/// This share of the rest of a terrace spaces its children evenly. The other lets them lie where its path
/// passes them, which spares two jumps.
constexpr double kEvenShare = 0.15;
/// The places along a path that are tried for the one nearest to a point.
constexpr std::size_t kNearestTries = 512;
/// The steps that may be rejoined in one gap between two children whose places are fixed: a few, and one more
/// for so many pieces. The work grows with their square.
constexpr Index kLeastGapBreaks = 4, kPiecesAGapBreak = 8, kMostGapBreaks = 40;

// Features.

/// The default prominence as a share of the signal's range.
constexpr double kProminence = 0.1;
/// If islands reach less than this share of the range, the rest belongs to hot cells.
constexpr double kLeastIslandReach = 0.25;
/// It is also at least the greatest deviation that the noise is likely to reach, and this many more.
constexpr double kProminenceDeviations = 2.5;
/// A greater ratio of Profile's two estimates of the noise comes from edges, and not from tails.
constexpr double kHeaviestTails = 1.25;
/// Noise is smoothed once the prominence that it demands is this many times the one that is wanted.
constexpr double kFeatureNoise = 1.5;
/// The levels over the signal's range, and the least number of them within a prominence that is asked for.
constexpr double kFeatureLevels = 32, kLevelsAProminence = 8;
/// The widest blur gives an object a skirt up to about this share of its height, which is cut off again.
constexpr double kBlurSkirt = 0.12;
/// Features are looked for on the block means of a noisy grid from this many cells on, where the time counts.
constexpr Index kLeastBlockedCells = 1 << 22;
/// No cell may then differ from its block's mean by more than the greatest deviation that the noise is likely
/// to reach, and this many more for the slope of the field. Anything sharper is a detail that needs the
/// cells.
constexpr double kBlockSlopeDeviations = 1;
/// Blocks would inflate a feature of fewer blocks than this, so the search is then repeated on the cells.
constexpr Index kLeastFeatureBlocks = 64;
/// The tree for pointing at keeps islands of one item, but one more is needed for each this many items, so
/// that the specks of a large scan do not swell it.
constexpr Index kItemsALeastIsland = 1 << 17;
/// A field in tiles dissolves the branches that stand out by less than this share of a prominence. That
/// leaves room for the island within a blur's skirt.
constexpr double kBranchLeeway = 0.5;
/// A bump that stands out by this share of the prominence can be pointed at, though it is no feature.
constexpr double kMinorProminence = 0.25;

}  // namespace ddsfc::detail::tuning
