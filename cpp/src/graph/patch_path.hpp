// The path through a patch of cells: Hilbert's curve, turned to suit the neighbours on the curve.
#pragma once

#include "grid/lattice.hpp"

namespace ddsfc::detail {

template <class Order>
class PatchPaths {
public:
    /// For squares or cubes of up to 2^`top_level` cells a side.
    PatchPaths(const Lattice& lattice, int axes, int top_level);

    /// The flat offsets from a patch's lowest cell along the path that begins at `corner`, which has a bit
    /// for each axis, and ends at the other end of `axis`.
    const Order* path(int level, int corner, int axis) const {
        return paths_[(level * 8 + corner) * 3 + axis].data();
    }

private:
    std::vector<std::vector<Order>> paths_;
};

}  // namespace ddsfc::detail
