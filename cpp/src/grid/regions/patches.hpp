// The first round of region merging, which needs no graph.
//
// A *patch* is a node of the octree over a chunk's blocks whose features vary so little that following them
// would cost more locality than it gains. It gets a fixed tree: at every level the children meet at their
// parent's centre, as in the Sierpinski curve. Every other block is a patch of its own.
#pragma once

#include "grid/regions/features.hpp"
#include "grid/spanning_tree.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

/// The tag of a contact between blocks.
constexpr Index link_at(Index block, int face) { return 8 * block + face; }

template <int D>
class Patches {
public:
    static constexpr int kTopLevel = D == 2 ? 4 : 3;
    static constexpr Index kSide = D == 2 ? 128 : 32;
    static constexpr Vec3 kChunk{kSide, kSide, D == 2 ? 1 : kSide};

    Patches(const Features& features, const Lattice& lattice);

    /// The least tolerance that leaves about `share` patches for each block, judged from a sample.
    float tolerance_for(double share);

    /// Replaces `graph` with the chunk's patches and one contact for each pair that touch, and writes the
    /// links inside the patches. A patch and every node in it have a variance of at most `tolerance`.
    void find(const Box& chunk, float tolerance, Links& links, RegionGraph& graph);

    /// The patch of a block, given from the chunk's origin.
    RegionId label(const Vec3& block) const { return labels_[place(block, 0)]; }

private:
    static constexpr Vec3 kTopNode{1 << kTopLevel, 1 << kTopLevel, 1 << kTopLevel};

    struct Patch {
        std::array<std::uint8_t, 3> origin;
        std::uint8_t level;
    };

    /// The nodes of one level.
    struct Level {
        std::vector<float> means;  ///< By feature and node. Empty for single blocks, which `features_` holds.
        std::vector<float> variance;
        std::vector<float> peak;            ///< The greatest variance of the node and all below it.
        std::vector<std::uint8_t> pattern;  ///< The links of a patch of this level.
    };

    static constexpr Index nodes(int level) { return volume(kChunk) >> D * level; }
    static constexpr Index place(const Vec3& node, int level) {
        return node[0] + (kSide >> level) * (node[1] + (kSide >> level) * node[2]);
    }

    Box whole_nodes(int level) const;
    const float* means(int feature, const Vec3& node, int level) const;
    void summarize(const Box& chunk);
    void summarize_row(const Vec3& first, Index width, int level);
    template <int kLevel>
    void collect(const Vec3& node, Links& links, RegionGraph& graph);
    void list_contacts(std::vector<Contact>& contacts) const;

    const Features& features_;
    const Lattice& lattice_;
    float tolerance_ = 0;
    Box chunk_{};
    std::array<Level, kTopLevel + 1> levels_;
    std::vector<std::uint16_t> labels_;
    std::vector<Patch> patches_;
};

}  // namespace ddsfc::detail
