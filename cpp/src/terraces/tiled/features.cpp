#include "terraces/tiled/features.hpp"

#include "terraces/features.hpp"

namespace ddsfc::detail::tiled {

Bytes measure_tile(const TileInGrid& place, const GridView& values, const std::vector<int>& periodic,
                   const std::int32_t* labels, const std::vector<std::int8_t>& signs) {
    Runner runner({1, {}});
    // A tile of cells is no flatter than its grid, so their lattices have the same axes.
    const Terrain terrain(values, {}, periodic, nullptr);
    const Vec3 origin = on_lattice(place.tile.origin, place.grid, Index{0});
    TileMeasures own{measure_extents(terrain, labels, signs, runner), {}};
    for (auto& [feature, extent] : own.extents) {
        extent.peak_item = Box{{}, place.grid}.index_of(place.tile.cell_at(extent.peak_item));
        for (int axis = 0; axis < 3; ++axis) {
            extent.sums[axis] += static_cast<double>(origin[axis] * extent.size);
            extent.low[axis] += origin[axis];
            extent.high[axis] += origin[axis];
        }
    }
    for (int axis = 0; axis < 3; ++axis) {
        if (!terrain.periodic[axis]) continue;
        add_tallies(
            terrain, labels, static_cast<Index>(signs.size()), axis, [](Index) { return true; }, own.tallies,
            runner);
    }
    for (Tally& tally : own.tallies) tally.coordinate += origin[tally.axis];
    return to_bytes(own.extents, own.tallies);
}

TileMeasures gather_measures(const std::vector<Bytes>& by_tile) {
    TileMeasures all, own;
    for (const Bytes& bytes : by_tile) {
        from_bytes(bytes, own.extents, own.tallies);
        all.extents.insert(all.extents.end(), own.extents.begin(), own.extents.end());
        all.tallies.insert(all.tallies.end(), own.tallies.begin(), own.tallies.end());
    }
    return all;
}

TiledFeatures find_features(const Terrain& terrain, TileReader& reader, const FeatureOptions& options,
                            Runner& runner) {
    TiledField field(terrain, reader, profile_sample(terrain, options), runner.part(0));
    FoundPeaks found = find_peaks(field, options, runner.part(0));
    TileMeasures measures = gather_measures(reader.measure(field.numbering(found.numbers), found.signs));
    std::vector<Extent> extents = add_up(measures.extents, static_cast<Index>(found.signs.size()));
    FeatureTable table = table_of(terrain, std::move(extents), std::move(measures.tallies), found.signs);
    std::vector<std::int32_t> renumbering =
        rank_features(table, found, field, options.prominence.value_or(0));
    for (std::int32_t& number : found.numbers) number = renumbering[number];
    return {std::move(table), field.numbering(found.numbers), std::move(renumbering)};
}

std::pair<IslandTree, Numbering> find_island_tree(const Terrain& terrain, TileReader& reader,
                                                  const FeatureOptions& options, Runner& runner) {
    TiledField field(terrain, reader, profile_sample(terrain, options), runner.part(0));
    FoundTree found = find_tree(field, options, {}, runner.part(0));
    return {std::move(found.tree), field.numbering(found.numbers)};
}

}  // namespace ddsfc::detail::tiled
