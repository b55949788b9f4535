// The fixed tree of a patch of blocks: at every level the children meet at their parent's centre, as in the
// Sierpinski curve.
#pragma once

#include <cstring>

#include "common/unroll.hpp"
#include "grid/cube.hpp"
#include "grid/cycle/rings.hpp"
#include "grid/spanning_tree.hpp"
#include "regions/patches.hpp"

namespace ddsfc::detail {

template <int D>
class PatchLinks {
public:
    explicit PatchLinks(const Lattice& lattice) : step_(lattice.block_step) {
        const std::uint8_t mark = volume(lattice.full) > tuning::kSmallGrid ? Links::kUniform : 0;
        for (int level = 1; level <= Patches<D>::kTopLevel; ++level)
            patterns_[level] = fixed_tree(level, mark);
    }

    /// `chunk` points to the links of the chunk's first block.
    void write(const Patch& patch, std::uint8_t* chunk) const {
        unroll<Patches<D>::kTopLevel>([&](auto below) {
            constexpr Index kBlocks = Index{2} << below;
            if (patch.level != below + 1) return;
            const std::uint8_t* pattern = patterns_[patch.level].data();
            for_each_row({patch.first(), {kBlocks, kBlocks, D == 2 ? 1 : kBlocks}}, [&](const Vec3& first) {
                std::memcpy(chunk + dot(first, step_), std::exchange(pattern, pattern + kBlocks), kBlocks);
            });
        });
    }

private:
    /// The links of a cube of blocks, x first. The blocks around each node's centre are linked by a small
    /// tree.
    static std::vector<std::uint8_t> fixed_tree(int level, std::uint8_t mark) {
        const Index side = Index{1} << level;
        const Vec3 step{1, side, D == 2 ? 0 : side * side};
        std::vector<std::uint8_t> links(std::size_t{1} << D * level, mark);
        for (Index node = 2; node <= side; node *= 2) {
            const Chunks nodes({side, side, D == 2 ? 1 : side}, {node, node, node});
            for (Index i = 0; i < nodes.size(); ++i) {
                const Index centre = dot(nodes[i].origin, step) + (node / 2 - 1) * dot({1, 1, 1}, step);
                for (int corner = 0; corner < 1 << D; ++corner)
                    links[centre + dot(corner_at(corner), step)] |= ring_links(D)[corner];
            }
        }
        return links;
    }

    Vec3 step_;
    std::array<std::vector<std::uint8_t>, Patches<D>::kTopLevel + 1> patterns_;
};

}  // namespace ddsfc::detail
