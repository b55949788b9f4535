// The geometry that all grid stages share.
//
// A lattice moves the grid's sides of 1 to the last axes. A block holds 2x2x2 cells. Where a side is odd, its
// last layer of blocks is thin: one cell deep. The methods link only the full blocks.
#pragma once

#include <type_traits>

#include "common/bits.hpp"
#include "common/box.hpp"

namespace ddsfc::detail {

struct Lattice {
    /// `shape` is in C order. The axes on which `far_corner` is 0 are mirrored, so that it becomes the last
    /// cell; an empty one mirrors nothing.
    explicit Lattice(const std::vector<Index>& shape, const std::vector<Index>& far_corner = {});

    /// Sets `spacing` from the cell's size along each C-order axis, if there is one.
    void set_spacing(const std::vector<double>& sizes);

    /// Reorders one number for each C-order axis to the lattice's axes.
    Vec3 arrange(const std::vector<Index>& by_axis, Index absent) const;

    /// The lattice's coordinates of a cell given in C order.
    Vec3 locate(const std::vector<Index>& cell) const;

    /// Rewrites an array's C-order strides for the lattice's axes, and returns the offset of cell (0, 0, 0).
    Index orient(const std::vector<Index>& strides, Vec3& steps) const;

    Index cell_index(const Vec3& cell) const { return cell_origin + dot(cell, cell_step); }
    Index block_index(const Vec3& block) const { return dot(block, block_step); }
    Vec3 block_at(Index index) const { return Box{{}, blocks}.cell_at(index); }

    /// The cells of a box of blocks, as far as the grid has them.
    Box cells_of(const Box& box) const {
        Box result{};
        for (int axis = 0; axis < 3; ++axis) {
            result.origin[axis] = 2 * box.origin[axis];
            result.sides[axis] = std::min(2 * box.end(axis), cells[axis]) - result.origin[axis];
        }
        return result;
    }

    /// The `i`-th block of a fixed random sample of the full blocks.
    Vec3 random_block(Index i) const {
        const auto pick = [&](int axis) { return static_cast<Index>(mix(3 * i + axis) % full[axis]); };
        return {pick(0), pick(1), pick(2)};
    }

    /// The change in block index across a face.
    Index across(int face) const { return face % 2 == 1 ? block_step[face / 2] : -block_step[face / 2]; }

    /// One bit for each axis along which the block's coordinate is odd.
    int parity(const Vec3& block) const {
        return static_cast<int>((block[0] & 1) | (block[1] & 1) << 1 | (block[2] & 1) << 2) ^ origin_parity;
    }

    /// Such a grid has a Hamiltonian path but no cycle.
    bool all_odd() const { return volume(cells) % 2 == 1; }

    /// Where a data-driven curve begins unless it is told: the first cell, or the leftover corner if there is
    /// one.
    Vec3 usual_start() const { return all_odd() ? Vec3{cells[0] - 1, cells[1] - 1, cells[2] - 1} : Vec3{}; }

    int ndim = 0;           ///< The number of sides above 1.
    Vec3 cells{1, 1, 1};    ///< The sides in cells.
    Vec3 blocks{1, 1, 1};   ///< The sides in blocks, thin ones included.
    Vec3 full{1, 1, 1};     ///< The sides in full blocks.
    Vec3 block_step{};      ///< Block indices count x first.
    Vec3 cell_step{};       ///< Steps in the caller's flat C-order index.
    Index cell_origin = 0;  ///< The caller's flat index of cell (0, 0, 0).
    int origin_parity = 0;  ///< For a tile of a larger grid: the parity of its first block there.
    std::array<float, 3> spacing{1, 1, 1};  ///< The sides of a cell, scaled so that its volume is 1.

private:
    std::array<int, 3> source_axis_{-1, -1, -1};
    std::array<bool, 3> mirrored_{};
};

/// The first, second or third root by bisection, since libraries differ in the last bit.
double root(double number, int degree);

/// Calls `action` with the lattice's 2 or 3 dimensions as a compile-time constant.
template <class Action>
auto with_dimensions(const Lattice& lattice, const Action& action) {
    if (lattice.ndim == 2) return action(std::integral_constant<int, 2>{});
    return action(std::integral_constant<int, 3>{});
}

/// A box cut into tasks.
class Chunks {
public:
    Chunks(const Vec3& sides, const Vec3& chunk) : sides_(sides), chunk_(chunk) {
        for (int axis = 0; axis < 3; ++axis) counts_[axis] = (sides[axis] + chunk[axis] - 1) / chunk[axis];
    }

    /// Runs of whole rows, or parts of one, of about `items` items each.
    static Chunks rows(const Vec3& sides, Index items) {
        const Index x = std::min(sides[0], items);
        const Index y = std::min(sides[1], items / x);
        return {sides, {x, y, items / (x * y)}};
    }

    /// Boxes of about `items` items that reach `depth` along the last axis, so that they hold whole cache
    /// lines in Fortran order too.
    static Chunks deep(const Vec3& sides, Index items, Index depth) {
        const Index z = std::min(sides[2], depth), least_y = std::min(sides[1], sides[2] > 1 ? 1 : depth);
        const Index x =
            std::min(sides[0], std::max(4 * depth, items / (z * least_y * (sides[2] > 1 ? 8 : 1))));
        const Index y = std::min(sides[1], std::max<Index>(items / (x * z), 1));
        return {sides, {x, y, std::max<Index>(items / (x * y), 1)}};
    }

    Index size() const { return volume(counts_); }
    const Vec3& counts() const { return counts_; }

    Box operator[](Index i) const {
        const Vec3 place = Box{{}, counts_}.cell_at(i);
        Box box{};
        for (int axis = 0; axis < 3; ++axis) {
            box.origin[axis] = place[axis] * chunk_[axis];
            box.sides[axis] = std::min(chunk_[axis], sides_[axis] - box.origin[axis]);
        }
        return box;
    }

private:
    Vec3 sides_;
    Vec3 chunk_;
    Vec3 counts_{};
};

}  // namespace ddsfc::detail
