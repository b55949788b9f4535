// The features of one field: its hills and hollows, found without being told how many there are.
//
//     std::vector<std::int32_t> labels(height * width);
//     const ddsfc::FeatureTable table = ddsfc::features(ddsfc::grid_view(pixels.data(), {height, width}), {},
//                                                       labels.data());
//
// An *island* is a connected part above a level over the field's median, or below a level under it. Islands
// nest, and so form a tree. Features, Method::terraces and `island_tree` all come from that tree. Cells are
// connected across their faces. *Items* are a grid's cells in C order, or a graph's nodes. NaN, infinite and
// masked values, and fill values, belong to no island. Bad arguments throw std::invalid_argument.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ddsfc/graph.hpp"
#include "ddsfc/grid.hpp"

namespace ddsfc {

/// One value for each node of a graph, in the caller's memory.
struct GraphView {
    TableView values;  ///< A single column.
    EdgeView edges;
    /// Optional: a row of finite coordinates for each node, for the features' centroids and boxes.
    TableView positions;
    /// Optional, one byte a node. Nodes with 0 are left out.
    const std::uint8_t* mask = nullptr;
};

/// What the steps of a series share, so that a feature does not come and go with the rest of its step.
/// `SeriesSurvey` in tracks.hpp measures it. Both numbers are in the data's units.
struct Baseline {
    /// It takes the place of the median, but is kept within the middle third of the field's own values, so
    /// that a background which drifts does not become one great feature.
    double ground = 0;
    /// Half the range that the default prominence is a share of, unless the field's own range is greater.
    double half_range = 0;
};

struct FeatureOptions {
    /// If given, the features are the connected parts beyond exactly this value: above it if it is at or over
    /// the median, and else below it. Nothing is smoothed. Otherwise a feature is the largest island that
    /// holds one prominent peak and no other, and noisy data is smoothed first.
    std::optional<double> level;
    /// How far a peak must stand out, in the data's units. The default is a tenth of the data's range, or
    /// more if noise could reach that; with `level` it is 0.
    std::optional<double> prominence;
    /// The fewest items of a feature. The default is 8 in a volume and 4 elsewhere; with `level` it is 1.
    std::optional<Index> min_size;
    /// For a grid: the size of a cell along each axis, which shapes the smoothing. Empty means equal.
    std::vector<double> spacing;
    /// For a grid: the axes that wrap around.
    std::vector<int> periodic;
    Scale scale = Scale::automatic;
    Execution execution;
    std::optional<Baseline> baseline = std::nullopt;
};

/// Row i describes the feature with label i + 1. The most prominent comes first.
struct FeatureTable {
    std::vector<std::int8_t> sign;  ///< 1 for a hill, and -1 for a hollow.
    std::vector<double> peak;       ///< The greatest value of a hill, or the least of a hollow.
    std::vector<Index> peak_item;   ///< The first item that has it.
    /// How far the peak lies beyond the saddle to a higher one, or else beyond the median or `level`. Saddles
    /// are known to about a sixtieth of the data's range. In smoothed data it is that of the smoothed peak.
    std::vector<double> prominence;
    std::vector<Index> size;  ///< In items.

    /// The coordinates in a row of the last three: a grid's axes in C order, or the columns of the positions.
    Index axes = 0;
    /// The mean of the items' indices or positions, and the least and the greatest. Where a feature crosses
    /// the seam of a periodic axis, `high` goes on counting past the axis's end, and `centroid` wraps.
    std::vector<double> centroid, low, high;
};

/// Writes a label for each item: 0 for the background, and from 1 on for the features, each of which is
/// connected. The field must have one channel.
DDSFC_API FeatureTable features(const GridView& grid, const FeatureOptions& options, std::int32_t* labels);
DDSFC_API FeatureTable features(const GraphView& graph, const FeatureOptions& options, std::int32_t* labels);

/// Row i describes the values of label i + 1 that are not missing. Without any, all but `count` are NaN.
struct LabelStatistics {
    std::vector<Index> count;
    std::vector<double> mean, least, greatest;
    std::vector<double> deviation;  ///< The root of the mean squared difference from the mean.
};

/// `labels` has a number from 0 to `features` for each cell of the layer, which must have one channel. A
/// graph's values are passed as a grid of one row.
DDSFC_API LabelStatistics label_statistics(const GridView& layer, const std::int32_t* labels, Index features,
                                           const Execution& execution = {});

/// The islands of a field. Parents come before their children, and island 0 is the root, which holds every
/// item that has a value.
struct IslandTree {
    std::vector<std::int32_t> parent;  ///< -1 for the root.
    std::vector<std::int8_t> sign;  ///< 1 above the median, -1 below it, and 0 for the root and for labels.
    std::vector<double> level;      ///< The value that its items lie beyond, in the data's units.
    std::vector<Index> size;        ///< Its items, with those of its descendants.
    /// What a person means who points at one of the island's own items: itself or an ancestor.
    std::vector<std::int32_t> pointed;
    /// Whether the values were taken as the labels of a segmentation. The root's children then hold all items
    /// of one value each, their children are the connected parts of those, and `level` is the value.
    bool is_segmentation = false;
};

/// Writes each item's innermost island, or -1 if it has no value. `options.level` must be empty. Whether the
/// values are labels is judged from them, unless `is_segmentation` says.
DDSFC_API IslandTree island_tree(const GridView& grid, const FeatureOptions& options, std::int32_t* islands,
                                 std::optional<bool> is_segmentation = {});
DDSFC_API IslandTree island_tree(const GraphView& graph, const FeatureOptions& options, std::int32_t* islands,
                                 std::optional<bool> is_segmentation = {});

}  // namespace ddsfc
