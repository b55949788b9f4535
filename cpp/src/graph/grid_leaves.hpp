// A grid as the leaves of a nested order: uniform patches, and single cells elsewhere.
#pragma once

#include "graph/cell_features.hpp"
#include "graph/nesting.hpp"
#include "regions/patches.hpp"

namespace ddsfc::detail {

/// What all chunks of a grid share.
class GridDomain {
public:
    GridDomain(const GridView& grid, const CurveOptions& options, Runner& runner);

    /// From one region's centroid to a near one's, along the grid's axes.
    std::array<float, 3> offset(const float* from, const float* to) const;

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
    std::array<float, 3> radii_{};
};

/// One thread's reader of chunks.
template <int D>
class GridLeaves {
public:
    explicit GridLeaves(const GridDomain& domain);

    /// The variance up to which a patch counts as uniform. It may sample the grid.
    float tolerance(double alpha);

    /// Replaces `leaves` with the chunk's, but for their contacts unless `with_contacts`.
    void list(const Box& chunk, float tolerance, bool with_contacts, ChunkLeaves& leaves);

    /// The leaf of a cell given from the chunk's origin, or kNoRegion outside the mask.
    RegionId leaf_at(const Vec3& cell) const {
        return numbers_.empty() ? patches_.patch_at(cell) : numbers_[patches_.patch_at(cell)];
    }

    const Patch& patch(RegionId leaf) const { return kept_[leaf]; }

private:
    PatchSource read(const Box& box);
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
