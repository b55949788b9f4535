// A tile's cycle as a few regions of like values, which the tiles then join among themselves.
//
// With one link between two tiles, each tile's background would come between the halves of a feature on their
// border. So a link within a tile may be detached. That leaves two cycles, and each can join its like in
// the next tile.
#pragma once

#include "grid/field.hpp"
#include "grid/tiled/statistics.hpp"
#include "grid/tiled/steps.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail::tiled {

constexpr int kMostDetachedLinks = 7, kMostRegions = kMostDetachedLinks + 1;
constexpr int kMostPorts = 64;  ///< On each face.

/// An edge of the cycle on a face of the tile, where a link may leave. The next tile's port of the same
/// number faces it.
struct Port {
    std::array<std::int32_t, 2> places;  ///< On the path, of the lower cell and the higher.
    RegionId region;
    float unlikeness;  ///< Of its cells' values and the region's.
};

/// Detached link k parts region k, which is `branch` less the regions within it, from the region `parent`.
struct DetachedLink {
    Branch branch;
    RegionId parent;
};

/// What splicing needs of a tile, besides its regions' rows. It is stored as it lies in memory.
struct Outline {
    std::int32_t cells, detached_count;
    std::array<DetachedLink, kMostDetachedLinks> detached_links;
    std::array<std::int32_t, 6> port_counts;  ///< By face.
    std::array<std::array<Port, kMostPorts>, 6> ports;
};

/// Completes an outline that has its counts of cells and ports, and returns the regions. They have a feature
/// for each channel, and one for missing cells. `origin` is the tile's first cell in the grid, and
/// `port_cells` has two cells for each port.
RegionGraph find_regions(const Field& field, const Lattice& lattice, const Vec3& origin,
                         const std::vector<Moments>& moments, const std::int32_t* path,
                         const std::vector<std::int32_t>& port_cells, bool may_detach, Outline& outline);

}  // namespace ddsfc::detail::tiled
