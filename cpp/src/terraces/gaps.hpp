// Sharing a terrace out among the gaps between its children, when the children's places on the curve are
// fixed.
//
// If the terrace's path were simply cut at those places, the curve would jump to each child and back, often
// across the whole field. So each child gets the parts of the path that lie nearest to it: one that leads up
// to it, and one that leads away. The parts in each gap are then joined to a short way between its two
// children.
#pragma once

#include <cstdint>

#include "terraces/tour.hpp"

namespace ddsfc::detail {

struct PathPiece {
    Point3 centre;
    std::int32_t items;
    Index number;  ///< The caller's name for the piece.
};

/// A child: where in space the curve enters and leaves it, and how many of the terrace's items come before
/// it.
struct Stop {
    Point3 entry, exit;
    double after;
};

/// The numbers of the pieces of a path in their new order. There must be some stop, and `after` must not
/// fall.
std::vector<Index> fill_gaps(const std::vector<PathPiece>& path, const std::vector<Stop>& stops);

}  // namespace ddsfc::detail
