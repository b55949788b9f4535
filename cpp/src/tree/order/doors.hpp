// Where a path can enter and leave a node.
#pragma once

#include <vector>

#include "tree/nodes.hpp"

namespace ddsfc::detail::tree {

/// Each node has two doors, 0 and 1. The walk enters it through one and leaves it through the other.
struct Door {
    Box32 cells;
    int colour;
};

/// A line of cells has its doors at its ends. Any other box can be entered anywhere, on a cell of the colour
/// that a path through it needs: the corners' if its size is odd, and else a different one for each door.
inline Door door_of(const Box32& box, int door) {
    if (!box.is_line()) return {box, box.cells() % 2 == 1 ? colour(box.origin) : door};
    const Cell end = door == 0 ? box.origin : box.last();
    return {{end, {1, 1, 1}}, colour(end)};
}

inline bool fit(const Door& a, const Door& b) { return a.colour != b.colour && touch(a.cells, b.cells); }

struct Orientation {
    /// For each place on the walk, the door through which its node is entered.
    std::vector<std::uint8_t> entries;
    /// The pairs of consecutive nodes whose doors do not fit.
    Index mismatches;
};

/// The orientation of a walk's nodes with the fewest mismatches.
Orientation orient(const Nodes& tree, const Walk& walk);

}  // namespace ddsfc::detail::tree
