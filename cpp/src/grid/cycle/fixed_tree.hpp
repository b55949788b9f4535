// The fixed tree of a square or cube of blocks: at every level the children meet at their parent's centre, as
// in the Sierpinski curve.
#pragma once

#include <vector>

#include "grid/cube.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// The linked faces of each block, x first, for 2^`level` blocks a side.
inline std::vector<std::uint8_t> fixed_tree(int dimensions, int level) {
    const Index side = Index{1} << level;
    const Vec3 step{1, side, dimensions == 2 ? 0 : side * side};
    std::vector<std::uint8_t> links(std::size_t{1} << dimensions * level);
    for (Index node = 2; node <= side; node *= 2) {
        const Chunks nodes({side, side, dimensions == 2 ? 1 : side}, {node, node, node});
        for (Index i = 0; i < nodes.size(); ++i) {
            // The blocks around the node's centre are linked by the smallest such tree.
            const Index centre = dot(nodes[i].origin, step) + (node / 2 - 1) * dot({1, 1, 1}, step);
            for (int axis = 0; axis < dimensions; ++axis) {
                for (int corner = 0; corner < 1 << dimensions; corner += 2 << axis) {
                    const Index low = centre + dot(corner_at(corner), step);
                    links[low] |= 1 << face_of(axis, true);
                    links[low + step[axis]] |= 1 << face_of(axis, false);
                }
            }
        }
    }
    return links;
}

}  // namespace ddsfc::detail
