// A grid as the leaves of a nested order: uniform patches, and single cells elsewhere.
#pragma once

#include "graph/cell_features.hpp"
#include "graph/nesting.hpp"
#include "regions/patches.hpp"

namespace ddsfc::detail {

/// A number for each cell on each face of a chunk, in C order.
using Faces = std::array<std::vector<std::uint16_t>, 6>;
constexpr std::uint16_t kMasked = 0xffff;

/// What all chunks of a grid share.
class GridDomain {
public:
    GridDomain(const GridView& grid, const CurveOptions& options, Runner& runner);

    /// From one region's centroid to a near one's, along the grid's axes.
    std::array<float, 3> offset(const float* from, const float* to) const {
        if (weights.plain.extra_axes > 0) return offset_on_circles(from, to);
        return {to[kCentroid] - from[kCentroid], to[kCentroid + 1] - from[kCentroid + 1],
                to[kCentroid + 2] - from[kCentroid + 2]};
    }

    Lattice lattice;
    CellFeatures features;
    const std::uint8_t* mask;
    const std::int32_t* labels;
    std::array<bool, 3> periodic{};
    Weights weights;
    std::array<float, 3> spacing{};  ///< In sides of a column.
    /// For each periodic axis, where each half cell lies on a circle of the axis's length. The second
    /// coordinate is an extra axis, so centroids and distances need to know nothing of the seam.
    std::array<std::vector<std::array<float, 2>>, 3> circles;
    int top_level = 0;

private:
    std::array<float, 3> offset_on_circles(const float* from, const float* to) const;

    std::array<float, 3> radii_{};
};

/// What a chunk's leaves can be made from again without reading its cells.
struct SavedLeaves {
    std::vector<Patch> patches;
    std::vector<float> features;  ///< By feature and leaf.
};

/// One thread's reader of chunks.
template <int D>
class GridLeaves {
public:
    explicit GridLeaves(const GridDomain& domain);

    /// The variance up to which a patch counts as uniform. It may sample the grid.
    static float tolerance(const GridDomain& domain, double alpha, Runner& runner);

    /// Replaces `leaves` with the chunk's, but for their contacts unless `with_contacts`.
    void list(const Box& chunk, float tolerance, bool with_contacts, ChunkLeaves& leaves);

    /// The leaves just listed, unless they take more room than a float for each cell.
    std::optional<SavedLeaves> save(const Box& chunk, const RegionGraph& graph) const;
    /// Replaces the regions of `graph`, as `list` would.
    void restore(const Box& chunk, SavedLeaves saved, RegionGraph& graph);

    /// For each cell on each face of the chunk just listed, what `by_leaf` holds for its leaf, or kMasked.
    Faces on_faces(const std::vector<RegionId>& by_leaf) const;

    const Patch& patch(RegionId leaf) const { return kept_[leaf]; }

private:
    PatchSource read(const Box& box);
    void place_leaves(const Box& chunk, RegionGraph& graph) const;
    void drop_borders(ChunkLeaves& leaves);

    const GridDomain& domain_;
    Patches<D> patches_;
    Window window_;
    std::vector<float> values_;
    std::vector<std::int32_t> labels_;  ///< Of the cells read, with -1 outside the mask. Empty if all are 0.
    std::vector<RegionId> numbers_;     ///< Each patch's leaf.
    std::vector<Patch> kept_;
};

}  // namespace ddsfc::detail
