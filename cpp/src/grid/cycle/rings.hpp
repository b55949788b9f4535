// Passing through 64 cells in one step of the walk.
//
// A *ring* is 2x2x2 blocks, or in an image 4x4 or 2x2, that have their default codes and are linked to each
// other as in a patch. Their cells form one fixed cycle, which the links to other blocks cut at up to 24
// known edges. Entering at one cut, the curve follows that cycle to the next. Most of a large grid consists
// of rings.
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

/// Marks the code of a block in a ring. Below it lie the block's number among those of all kinds of ring, and
/// half of the ring's cuts: the block beside it along x has the others.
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
        const unsigned block = (*code ^ kInRing) >> half_;
        const Code* pair = code - block % 2;
        const Door& in = doors_[block][entry];
        const std::uint32_t all = (pair[0] | std::uint32_t{pair[1]} << 16) & cut_bits_;
        const std::uint32_t cuts = all >> in.turn | all << (-in.turn & 31);
        const Exit& out = exits_[in.exit + select(in.is_backward, 31 - highest_bit(cuts), lowest_bit(cuts))];
        return {&offsets_[in.place],       -in.cell, out.place - in.place, out.block - in.block,
                Order(out.cell - in.cell), out.entry};
    }

private:
    static constexpr int kMostBlocks = 4 * 4 + 2 * 2;
    static constexpr std::uint32_t kNoRing = 1U << 15;

    /// Blocks and cells count from the ring's first, and places along `offsets_`.
    struct Door {
        Index block;
        Order cell;
        std::uint16_t place;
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

    /// Fills the tables for one kind of ring.
    template <class Kind>
    void add(const Lattice& lattice);
    /// The cuts of the blocks from `first` on, with kNoRing set if they are no ring.
    template <class Kind>
    std::uint32_t cuts_at(const Code* first) const;
    /// Rewrites the codes from `block` on if they are a ring, and returns whether they are.
    template <class Kind>
    bool mark(Code* codes, const KeptCorners* kept, Index block) const;

    int half_;                ///< How many cuts a code has room for.
    std::uint32_t cut_bits_;  ///< Those of two codes that lie side by side.
    std::array<Index, kMostBlocks> blocks_{};
    std::array<std::vector<std::uint32_t>, kMostBlocks> cuts_;  ///< By block and code, or kNoRing.
    std::array<std::array<Door, 16>, kMostBlocks> doors_{};     ///< By block and door of entry.
    std::array<Exit, 256> exits_{};  ///< By kind and bit: twice round the ring, and twice backwards.
    std::array<Order, 8 * kCells> offsets_{};  ///< The same, by cell.
};

}  // namespace ddsfc::detail
