// The features of a field in tiles, and its tree of islands. They are those of the same field in memory.
#pragma once

#include "terraces/tables.hpp"
#include "terraces/tiled/field.hpp"

namespace ddsfc::detail::tiled {

/// What some tiles add to the features, in the coordinates of the whole grid's lattice.
struct TileMeasures {
    Shares<Extent> extents;
    std::vector<Tally> tallies;
};

/// Measures the cells of a tile without halo. `labels` has a number from 0 to the number of signs for each.
Bytes measure_tile(const TileInGrid& place, const GridView& values, const std::vector<int>& periodic,
                   const std::int32_t* labels, const std::vector<std::int8_t>& signs);

TileMeasures gather_measures(const std::vector<Bytes>& by_tile);

struct TiledFeatures {
    FeatureTable table;
    Numbering labels;
    /// The final label for each label, from 0 on, that the reader was last asked to measure.
    std::vector<std::int32_t> renumbering;
};

/// The terrain is as for TiledField. Of the options, the baseline does not apply.
TiledFeatures find_features(const Terrain& terrain, TileReader& reader, const FeatureOptions& options,
                            Runner& runner);

/// As `island_tree`, but without the branches that are far too faint to be pointed at.
std::pair<IslandTree, Numbering> find_island_tree(const Terrain& terrain, TileReader& reader,
                                                  const FeatureOptions& options, Runner& runner);

}  // namespace ddsfc::detail::tiled
