// Where a path can enter and leave a node.
#pragma once

#include <vector>

#include "tree/nodes.hpp"

namespace ddsfc::detail::tree {

/// Each node has two ports, 0 and 1. The walk enters it through one and leaves it through the other.
struct Port {
    Box cells;
    int colour;
};

/// A line of cells has its ports at its ends. Any other box can be entered anywhere, on a cell of the colour
/// that a path through it needs: the corners' if its size is odd, and else a different one for each port.
inline Port port_of(const Box& box, int port) {
    const Cell sides = box.sides();
    if (std::count(sides.begin(), sides.end(), 1) < 2)
        return {box, box.cells() % 2 == 1 ? colour(box.low) : port};
    const Cell end = port == 0 ? box.low : Cell{box.high[0] - 1, box.high[1] - 1, box.high[2] - 1};
    return {clipped_cube(end, 0, box), colour(end)};
}

inline bool fit(const Port& a, const Port& b) { return a.colour != b.colour && touch(a.cells, b.cells); }

struct Orientation {
    /// For each place on the walk, the port through which its node is entered.
    std::vector<std::uint8_t> entries;
    /// The pairs of consecutive nodes whose ports do not fit.
    Index misfits;
};

/// The orientation of a walk's nodes with the fewest misfits.
Orientation orient(const Nodes& tree, const Walk& walk);

}  // namespace ddsfc::detail::tree
