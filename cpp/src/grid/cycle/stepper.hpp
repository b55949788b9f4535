// One step along the merged cycle: through a block or a ring, and on to the next block.
#pragma once

#include <memory>
#include <utility>

#include "common/simd.hpp"
#include "grid/cycle/kept.hpp"
#include "grid/cycle/rings.hpp"

namespace ddsfc::detail {

/// A block's code, and the door by which the curve enters it.
struct Cursor {
    const Code* code;
    Index entry;
};

/// Cells that a mask leaves out are neither counted nor written.
template <class Order>
class Stepper {
public:
    /// It rewrites the codes of rings. `kept` may be null.
    Stepper(const Lattice& lattice, Code* codes, const KeptCorners* kept, Runner& runner)
        : codes_(codes), kept_(kept), rings_(Rings<Order>::gather(lattice, codes, kept, runner)) {
        for (int door = 0; door < kDoors; ++door) {
            block_move_[door] = lattice.across(door / 2);
            cell_move_[door] = static_cast<Order>((door / 2 % 2 == 1 ? 2 : -2) * lattice.cell_step[door / 4]);
        }
        for (const Arc& arc : table_.arcs) {
            lengths_.push_back(static_cast<std::uint8_t>(arc.length));
            auto& offsets = offsets_.emplace_back();
            KeptCorners& corners = corners_.emplace_back();
            for (int i = 0; i < arc.length; ++i) {
                offsets[i] = static_cast<Order>(dot(corner_at(arc.corners[i]), lattice.cell_step));
                corners |= 1 << arc.corners[i];
            }
        }
        for (std::size_t corners = 1; corners < counts_.size(); ++corners)
            counts_[corners] = static_cast<std::uint8_t>(counts_[corners / 2] + corners % 2);
    }

    /// Calls `kernel` with a constant for the steps' `kIsPlain`: without rings or a mask they are shorter.
    template <class Kernel>
    void specialize(const Kernel& kernel) const {
        if (rings_ || kept_ != nullptr) return vectorized([&] { kernel(std::false_type{}); });
        vectorized([&] { kernel(std::true_type{}); });
    }

    Cursor beyond(const Code* code, Index door) const {
        return {code + block_move_[door], facing_door(static_cast<int>(door))};
    }

    /// Takes a step, and returns the number of cells passed.
    template <bool kIsPlain>
    Index count(Cursor& at) const {
        const KeptCorners kept = kept_at<kIsPlain>(at);
        if (!kIsPlain && *at.code >= kInRing) {
            const auto passage = rings_->pass(at.code, at.entry);
            move<kIsPlain>(at, {at.code + passage.block_move, passage.entry});
            return kept != 0 ? passage.length : 0;
        }
        const unsigned visit = visits_[*at.code][at.entry];
        move<kIsPlain>(at, beyond(at.code, visit % 16));
        return kIsPlain ? lengths_[visit / 16] : counts_[kept & corners_[visit / 16]];
    }

    /// The same, and writes them. `cell` is the block's first, and moves with it. What lies beyond the cells
    /// passed is spoilt, but no further than `room` places from `out`.
    template <bool kIsPlain>
    Index write(Cursor& at, Order& cell, Order* out, Index room) const {
        const KeptCorners kept = kept_at<kIsPlain>(at);
        if (!kIsPlain && *at.code >= kInRing) {
            const auto passage = rings_->pass(at.code, at.entry);
            const Order first = std::exchange(cell, cell + passage.cell_move) + passage.first;
            move<kIsPlain>(at, {at.code + passage.block_move, passage.entry});
            if (kept == 0) return 0;
            write_run<Rings<Order>::kCells>(first, passage.offsets, passage.length, out, room);
            return passage.length;
        }
        const unsigned visit = visits_[*at.code][at.entry], arc = visit / 16;
        const Order first = std::exchange(cell, cell + cell_move_[visit % 16]);
        move<kIsPlain>(at, beyond(at.code, visit % 16));
        if (kept != kAllCorners) return write_some(arc, kept, first, out);
        write_run<8>(first, offsets_[arc].data(), lengths_[arc], out, room);
        return lengths_[arc];
    }

    /// Writes those cells of an arc that are among `kept` and nothing more, and returns their number.
    Index write_some(unsigned arc, KeptCorners kept, Order first, Order* out) const {
        const Index count = counts_[kept & corners_[arc]];
        for (Index i = 0, written = 0; written < count; ++i) {
            out[written] = first + offsets_[arc][i];
            written += kept >> table_.arcs[arc].corners[i] & 1;
        }
        return count;
    }

    template <bool kIsPlain = false>
    KeptCorners kept_at(const Cursor& at) const {
        return kIsPlain || kept_ == nullptr ? kAllCorners : kept_[at.code - codes_];
    }

private:
    template <bool kIsPlain>
    void move(Cursor& at, const Cursor& next) const {
        at = next;
        prefetch(next.code);
        if (!kIsPlain && kept_ != nullptr) prefetch(kept_ + (next.code - codes_));
    }

    /// Writing as many cells as the longest run has spares a branch on its length.
    template <Index kLongest>
    static void write_run(Order first, const Order* __restrict offsets, Index length, Order* __restrict out,
                          Index room) {
        constexpr Index kAhead = 192 + kLongest, kLine = 64 / sizeof(Order);
        if (room < kLongest) {
            for (Index i = 0; i < length; ++i) out[i] = first + offsets[i];
            return;
        }
        for (Index i = 0; i < kLongest; i += 8) {
            std::array<Order, 8> cells;
            for (Index k = 0; k < 8; ++k) cells[k] = first + offsets[i + k];
            for (Index k = 0; k < 8; ++k) out[i + k] = cells[k];
        }
        for (Index i = 0; i < kLongest; i += kLine) prefetch(out + std::min(kAhead + i, room));
    }

    const CycleTable& table_ = CycleTable::get();
    const std::array<CycleTable::Visit, 16>* visits_ = table_.visits.data();
    const Code* codes_;
    const KeptCorners* kept_;
    std::unique_ptr<const Rings<Order>> rings_;
    std::vector<std::uint8_t> lengths_;          ///< By arc.
    std::vector<KeptCorners> corners_;           ///< By arc.
    std::vector<std::array<Order, 8>> offsets_;  ///< By arc: each cell's index, less the block's first.
    std::array<std::uint8_t, 256> counts_{};     ///< By corners.
    std::array<Index, 16> block_move_{};         ///< By door.
    std::array<Order, 16> cell_move_{};
};

}  // namespace ddsfc::detail
