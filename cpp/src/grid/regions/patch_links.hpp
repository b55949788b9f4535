// Gives each patch of blocks its fixed tree.
#pragma once

#include <cstring>

#include "common/unroll.hpp"
#include "grid/cycle/fixed_tree.hpp"
#include "grid/spanning_tree.hpp"
#include "regions/patches.hpp"

namespace ddsfc::detail {

template <int D>
class PatchLinks {
public:
    explicit PatchLinks(const Lattice& lattice) : step_(lattice.block_step) {
        const std::uint8_t mark = volume(lattice.full) > tuning::kSmallGrid ? Links::kUniform : 0;
        for (int level = 1; level <= Patches<D>::kTopLevel; ++level) {
            patterns_[level] = fixed_tree(D, level);
            for (std::uint8_t& faces : patterns_[level]) faces |= mark;
        }
    }

    /// `chunk` points to the links of the chunk's first block.
    void write(const Patch& patch, std::uint8_t* chunk) const {
        unroll<Patches<D>::kTopLevel>([&](auto below) {
            constexpr Index kBlocks = Index{2} << below;
            if (patch.level != below + 1) return;
            const std::uint8_t* pattern = patterns_[patch.level].data();
            const Vec3 step = step_;
            std::uint8_t* const first = chunk + dot(patch.first(), step);
            for (Index z = 0; z < (D == 2 ? 1 : kBlocks); ++z) {
                for (Index y = 0; y < kBlocks; ++y, pattern += kBlocks)
                    std::memcpy(first + y * step[1] + z * step[2], pattern, kBlocks);
            }
        });
    }

private:
    Vec3 step_;
    std::array<std::vector<std::uint8_t>, Patches<D>::kTopLevel + 1> patterns_;
};

}  // namespace ddsfc::detail
