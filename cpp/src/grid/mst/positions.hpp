// The position term of the paper's weights, alpha R (its equation 5).
#pragma once

#include <cmath>
#include <vector>

#include "grid/lattice.hpp"

namespace ddsfc::detail {

class Positions {
public:
    /// `block_size` is that of the position blocks, in cells.
    Positions(const Lattice& lattice, double alpha, const std::array<double, 3>& block_size) {
        const double mean_side = lattice.ndim == 2 ? std::sqrt(block_size[0] * block_size[1])
                                                   : std::cbrt(block_size[0] * block_size[1] * block_size[2]);
        share_ = static_cast<float>(alpha / mean_side);
        for (int axis = 0; axis < 3; ++axis) {
            squared_offsets_[axis].resize(lattice.full[axis] + 1);
            for (Index block = 0; axis < lattice.ndim && block <= lattice.full[axis]; ++block) {
                const auto centre = static_cast<double>(2 * block + 1);
                const double side = block_size[axis], low = std::floor(centre / side) * side;
                const double offset =
                    centre - (low + std::min(low + side, static_cast<double>(lattice.cells[axis]))) / 2;
                squared_offsets_[axis][block] = static_cast<float>(offset * offset);
            }
        }
    }

    /// Of `count` blocks along x. They may reach one past the last full block along each axis.
    void write_row(const Vec3& first, Index count, float* __restrict out) const {
        const float share = share_, rest = squared_offsets_[1][first[1]] + squared_offsets_[2][first[2]];
        const float* along = &squared_offsets_[0][first[0]];
        for (Index x = 0; x < count; ++x) out[x] = share * std::sqrt(along[x] + rest);
    }

    float at(const Vec3& block) const {
        float term = 0;
        write_row(block, 1, &term);
        return term;
    }

private:
    float share_;
    /// By axis and block: from its centre to the centre of its position block, in cells.
    std::array<std::vector<float>, 3> squared_offsets_;
};

}  // namespace ddsfc::detail
