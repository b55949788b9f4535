// Passing through 64 cells in one step of the walk.
//
// A *ring* is 2x2x2 blocks that have their default codes, and are linked to each other as in a patch. Their
// cells form one fixed cycle, which the links to other blocks cut at up to 24 known edges. Entering at one
// cut, the curve follows that cycle to the next. Most of a large volume consists of rings.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "common/bits.hpp"
#include "common/runner.hpp"
#include "grid/cycle/cycle_table.hpp"
#include "grid/cycle/kept.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// The linked faces of each of 2x2x2 blocks, or of the first 2x2, in the smallest fixed tree.
constexpr std::array<std::uint8_t, 8> ring_links(int dimensions) {
    std::array<std::uint8_t, 8> links{};
    for (int axis = 0; axis < dimensions; ++axis) {
        for (int corner = 0; corner < 1 << dimensions; corner += 2 << axis) {
            links[corner] |= 1 << face_of(axis, true);
            links[corner | 1 << axis] |= 1 << face_of(axis, false);
        }
    }
    return links;
}

/// Marks the code of a block in a ring. Below it lie the block's corner, and half of the ring's cuts: the
/// block beside it along x has the others.
constexpr Code kInRing = 0x8000;

template <class Order>
class Rings {
public:
    static constexpr Index kCells = 64;

    /// The curve's way from a door of a ring to the block beyond it.
    struct Passage {
        const Order* offsets;  ///< Each cell's index, less `first`'s. kCells of them can be read.
        Order first;           ///< The ring's first cell, less that of the block entered.
        Index length;
        Index block_move;
        Order cell_move;
        Index entry;
    };

    /// Rewrites the codes of all rings, or gives null if they are too few to be worth it. A code that the
    /// table lacks, as one with a flag, keeps its blocks from forming a ring. So does a mask that keeps only
    /// some of their cells.
    static std::unique_ptr<const Rings> gather(const Lattice& lattice, Code* codes, const KeptCorners* kept,
                                               Runner& runner);

    Passage pass(const Code* code, Index entry) const {
        const unsigned corner = *code >> kHalf & 7;
        const Code* pair = code - corner % 2;
        const Door& in = doors_[corner][entry];
        const std::uint32_t all = (pair[0] | std::uint32_t{pair[1]} << 16) & kHalfMask * 0x10001;
        const std::uint32_t cuts = all >> in.turn | all << (-in.turn & 31);
        const Exit& out = exits_[in.exit + (in.is_backward ? 31 - highest_bit(cuts) : lowest_bit(cuts))];
        return {&offsets_[in.place],       -in.cell, out.place - in.place, out.block - in.block,
                Order(out.cell - in.cell), out.entry};
    }

private:
    static constexpr int kCuts = 24, kHalf = kCuts / 2;
    static constexpr std::uint32_t kHalfMask = (1U << kHalf) - 1;
    static constexpr std::uint32_t kNoRing = 1U << kHalf;

    /// A cut's bit in the two codes that lie side by side.
    static constexpr int bit_of(int cut) { return cut / kHalf * 16 + cut % kHalf; }

    /// Blocks and cells count from the ring's first, and places along `offsets_`.
    struct Door {
        Index block;
        Order cell;
        std::uint8_t place;
        std::uint8_t turn;  ///< Rotating the cuts by this puts those to come at the low end, or the high.
        std::uint8_t exit;  ///< The exit of the bit at that end.
        bool is_backward;
    };

    struct Exit {
        Index block;
        Order cell;
        std::int16_t place, entry;
    };

    explicit Rings(const Lattice& lattice);

    /// The cuts of the blocks from `first` on, with kNoRing set if they are no ring.
    std::uint32_t cuts_at(const Code* first) const;

    std::array<Index, 8> blocks_{};                   ///< By corner.
    std::array<std::vector<std::uint32_t>, 8> cuts_;  ///< By corner and code, or kNoRing.
    std::array<std::array<Door, 16>, 8> doors_{};     ///< By corner and door of entry.
    std::array<Exit, 128> exits_{};                   ///< By bit: twice round the ring, and twice backwards.
    std::array<Order, 4 * kCells> offsets_{};         ///< The same.
};

}  // namespace ddsfc::detail
