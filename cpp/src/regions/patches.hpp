// The first round of region merging on a grid, which needs no graph.
//
// A *patch* is a node of the octree over a chunk's items, blocks or cells, whose features vary so little that
// following them would cost more locality than it gains. Every other item is a patch of its own.
#pragma once

#include <functional>

#include "common/box.hpp"
#include "common/buffer.hpp"
#include "common/runner.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

/// The tag of a contact: a face of the item with this number.
constexpr Index link_at(Index item, int face) { return 8 * item + face; }

struct Patch {
    std::array<std::uint8_t, 3> origin;  ///< Within its chunk.
    std::uint8_t level;

    Vec3 first() const { return {origin[0], origin[1], origin[2]}; }
    Index twice_centre(int axis, int axes) const { return 2 * origin[axis] + (axis < axes ? 1 << level : 1); }
};

/// The items of one chunk. The item at `place` has the number `first + dot(place, step)`.
struct PatchSource {
    const float* features;  ///< By item, and `feature_step` apart by feature.
    Index feature_step;
    const std::int32_t* labels;  ///< Optional, by item. No patch has two.
    Vec3 step;
    Index first;
    Vec3 sides;
};

template <int D>
class Patches {
public:
    static constexpr int kTopLevel = D == 2 ? 4 : 3;
    static constexpr Index kSide = D == 2 ? 128 : 32;
    static constexpr Vec3 kChunk{kSide, kSide, D == 2 ? 1 : kSide};

    /// No patch is more than 2^`top_level` items wide.
    explicit Patches(int features, int top_level = kTopLevel);

    /// Appends the peaks of all nodes with one label.
    void list_peaks(const PatchSource& source, std::vector<float>& peaks);

    /// Calls `list_peaks` for a box, on the thread of a runner's worker.
    using Sample = std::function<void(const Box& box, int worker, std::vector<float>& peaks)>;

    /// The least tolerance that leaves about `share` patches for each item of a grid, judged from a sample.
    static float tolerance_for(const Vec3& sides, double share, const Sample& sample, Runner& runner);

    /// Finds the patches in which no node's variance is above `tolerance`, and makes them the regions of
    /// `graph`. Their centroids are left to the caller.
    void find(const PatchSource& source, float tolerance, RegionGraph& graph);

    /// One contact for each pair of the patches found that touch, and their number. They last until the next
    /// call.
    std::pair<const Contact*, std::size_t> list_contacts();

    /// For each item on a face of the chunk, in C order, what `by_patch` holds for its patch.
    std::vector<std::uint16_t> on_face(int face, const RegionId* by_patch) const;

    const std::vector<Patch>& all() const { return patches_; }

private:
    static constexpr Vec3 kTopNode{1 << kTopLevel, 1 << kTopLevel, 1 << kTopLevel};

    /// The nodes of one level above single items.
    struct Level {
        std::vector<float> means;  ///< By feature and node.
        std::vector<float> variance;
        std::vector<float> peak;  ///< The greatest variance of the node and all below it.
    };

    // NOLINTBEGIN(clang-analyzer-core.BitwiseShift): levels run from 0 to kTopLevel.
    static constexpr Index nodes(int level) { return volume(kChunk) >> D * level; }
    static constexpr Index place(const Vec3& node, int level) {
        return node[0] + (kSide >> level) * (node[1] + (kSide >> level) * node[2]);
    }
    // NOLINTEND(clang-analyzer-core.BitwiseShift)

    Box whole_nodes(int level) const;
    const float* means(int feature, const Vec3& node, int level) const;
    void summarize(const PatchSource& source);
    void summarize_row(const Vec3& first, Index width, int level);
    void part_labels(const Vec3& first, Index width, int level);
    template <int kLevel>
    void collect(const Vec3& node);
    template <int kLevel>
    Patch* collect_whole(Index x, Index y, Index z, Patch* out);

    int features_, top_level_;
    float tolerance_ = 0;
    PatchSource source_{};
    std::array<Level, kTopLevel + 1> levels_;
    std::vector<std::uint16_t> numbers_;
    std::vector<Patch> patches_;
    Buffer<Patch> found_{volume(kChunk)};
    Patch* found_end_ = nullptr;
    Buffer<Contact> listed_;
};

}  // namespace ddsfc::detail
