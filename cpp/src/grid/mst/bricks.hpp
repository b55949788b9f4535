// A numbering of the full blocks brick by brick. Prim's growth wanders, and waits on memory more than it
// computes; this keeps a block's neighbours in the same cache lines and pages.
#pragma once

#include "grid/lattice.hpp"

namespace ddsfc::detail {

class Bricks {
public:
    static constexpr int kBits = 6;
    static constexpr Index kBlocks = Index{1} << kBits;

    explicit Bricks(const Lattice& lattice) : axes_(lattice.ndim) {
        // A brick is as near a cube as it can be without much padding. The longest axis takes what is left.
        const auto longest =
            std::max_element(lattice.full.begin(), lattice.full.end()) - lattice.full.begin();
        for (int turn = 0, left = kBits; left > 0; ++turn) {
            const int axis = turn % 3;
            if (axis == longest || lattice.full[axis] >= Index{8} << bits_[axis]) {
                ++bits_[axis];
                --left;
            }
        }
        Index inner = 1;
        for (int axis = 0; axis < 3; ++axis) {
            inner_step_[axis] = inner;
            brick_step_[axis] = size_;
            inner <<= bits_[axis];
            size_ *= ((lattice.full[axis] - 1) >> bits_[axis]) + 1;
        }
    }

    /// One more than the highest number.
    Index size() const { return size_; }

    /// Blocks on the border look at neighbours that do not exist, up to this far below 0 and beyond size().
    Index margin() const {
        Index reach = 0;
        for (int axis = 0; axis < axes_; ++axis) reach = std::max(reach, -across(0, face_of(axis, false)));
        return (reach / kBlocks + 1) * kBlocks;
    }

    /// A block's number is the sum of this over its three coordinates.
    Index offset(int axis, Index at) const {
        return (at >> bits_[axis]) * brick_step_[axis] +
               (at & ((Index{1} << bits_[axis]) - 1)) * inner_step_[axis];
    }

    Index number(const Vec3& block) const {
        return offset(0, block[0]) + offset(1, block[1]) + offset(2, block[2]);
    }

    /// The reverse. `Number` is the narrowest type that holds it, which divides fastest.
    template <class Number>
    Vec3 block_at(Number number) const {
        const auto layer = static_cast<Number>(brick_step_[2]), row = static_cast<Number>(brick_step_[1]);
        const std::array<Number, 3> brick{number % layer % row >> kBits, number % layer / row,
                                          number / layer};
        Vec3 block{};
        for (int axis = 0; axis < 3; number >>= bits_[axis++])
            block[axis] =
                static_cast<Index>(brick[axis] << bits_[axis] | (number & ((1U << bits_[axis]) - 1)));
        return block;
    }

    /// The change in number across a face, for the block at `place` within its brick.
    Index across(Index place, int face) const {
        const int axis = face / 2;
        const Index side = Index{1} << bits_[axis];
        const Index at = side + place / inner_step_[axis] % side;
        return offset(axis, face % 2 == 1 ? at + 1 : at - 1) - offset(axis, at);
    }

private:
    int axes_;
    std::array<int, 3> bits_{};
    Vec3 inner_step_{};
    Vec3 brick_step_{};
    Index size_ = kBlocks;
};

}  // namespace ddsfc::detail
