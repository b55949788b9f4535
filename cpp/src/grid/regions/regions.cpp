// The spanning tree of the method `regions`.
//
// Neighbouring regions that are alike in value and position are joined, small ones first, and each join adds
// one link to the tree. A feature therefore becomes one subtree, which is one stretch of the curve.
//
// Each tile is merged on its own, in parallel and within the cache, until its regions hold about a hundred
// blocks. The few that are left are then merged across the whole grid.
#include <limits>

#include "common/per_worker.hpp"
#include "grid/regions/borders.hpp"
#include "grid/regions/merger.hpp"
#include "grid/regions/patches.hpp"

namespace ddsfc::detail {
namespace {

constexpr float kUnlimited = std::numeric_limits<float>::infinity();

/// At the default alpha, 30 cells of distance count as much as one standard deviation of value. Position
/// keeps a little weight at alpha 0, where it still shapes constant areas, and never fades at alpha 1.
Metric metric_for(double alpha, int ndim) {
    const double fading_size = (ndim == 2 ? 128 : 512) * std::clamp(9 * alpha / (1 - alpha + 1e-9), 1.0, 1e9);
    return {static_cast<float>(1 - alpha), static_cast<float>(0.3 * std::max(alpha, 0.002)),
            static_cast<float>(fading_size)};
}

/// The cost of a join at which merging within a tile ends.
float tile_limit(const Metric& metric) { return 3 * metric.value_weight + 270 * metric.position_weight; }

/// Following the values lengthens the curve's steps by a cell or two, so a node is left uniform unless its
/// variance outweighs that. On a large grid the tolerance also rises until there is about one patch for
/// twelve blocks, which bounds the time on any data. An alpha below the default allows more, and 0 allows
/// all.
template <int D>
float patch_tolerance(const Features& features, const Lattice& lattice, const Metric& metric, double alpha) {
    if (metric.value_weight == 0) return kUnlimited;
    const float tolerance = 1.6F * metric.position_weight / metric.value_weight;
    const Index blocks = volume(lattice.full);
    if (blocks <= kSmallGrid) return tolerance;
    const double share = std::max(2.0 / 3 * kSmallGrid / static_cast<double>(blocks), 1.0 / 12);
    const double thrift = std::min(alpha / CurveOptions{}.alpha, 1.0);
    if (share >= thrift) return tolerance;
    return std::max(tolerance, Patches<D>(features, lattice).tolerance_for(share / thrift));
}

template <int D>
class TileMerger {
public:
    TileMerger(const Features& features, const Lattice& lattice, const Metric& metric, Links& links)
        : limit_(tile_limit(metric)),
          links_(links),
          patches_(features, lattice),
          merger_(metric, links),
          graph_(features.count()) {}

    MergedTile merge(const Box& tile, float tolerance) {
        patches_.find(tile, tolerance, links_, graph_);
        merger_.merge(graph_, limit_);
        MergedTile merged{graph_, {}};
        for (int face = 0; face < 2 * D; ++face) {
            merged.borders[face].resize(volume(tile.sides) / tile.sides[face / 2]);
            std::uint16_t* border = merged.borders[face].data();
            for_each_on_face({{0, 0, 0}, tile.sides}, face, [&](const Vec3& block) {
                *border++ = static_cast<std::uint16_t>(merger_.outcome(patches_.label(block)));
            });
        }
        return merged;
    }

private:
    float limit_;
    Links& links_;
    Patches<D> patches_;
    Merger merger_;
    RegionGraph graph_;
};

template <int D>
RegionGraph merge_within_tiles(const Field& field, const Lattice& lattice, double alpha, Links& links,
                               Runner& runner) {
    const Features features(field, lattice, runner);
    const Metric metric = metric_for(alpha, D);
    const float tolerance = patch_tolerance<D>(features, lattice, metric, alpha);
    const Tiling tiling(lattice.full, Patches<D>::kTile);
    std::vector<MergedTile> tiles(tiling.size(), {RegionGraph(features.count()), {}});
    runner.stage(0.55);
    const auto merge = [&](Index i, TileMerger<D>& merger) { tiles[i] = merger.merge(tiling[i], tolerance); };
    for_each_with<TileMerger<D>>(runner, tiling.size(), merge, features, lattice, metric, links);
    runner.stage(0.6);
    return join_tiles(std::move(tiles), tiling, features, lattice, metric, runner);
}

}  // namespace

Links merge_regions(const Field& field, const Lattice& lattice, double alpha, Runner& runner) {
    Links links(lattice, runner);
    const auto within_tiles = lattice.ndim == 2 ? merge_within_tiles<2> : merge_within_tiles<3>;
    RegionGraph graph = within_tiles(field, lattice, alpha, links, runner);
    runner.stage(0.7);
    Merger(metric_for(alpha, lattice.ndim), links, &runner).merge(graph, kUnlimited);
    return links;
}

}  // namespace ddsfc::detail
