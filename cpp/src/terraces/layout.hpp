// Laying a tree of terraces out along a curve, so that every island is one stretch.
#pragma once

#include "terraces/selection.hpp"
#include "terraces/tour.hpp"

namespace ddsfc::detail {

/// Where each of the tree's pieces begins on the curve, or -1 for those of items that are left out. Roots
/// follow each other by label. An island's terrace is dealt out before, between and after its children.
/// `centres` has the position of each span.
std::vector<Index> lay_out(const TerraceTree& tree, const std::vector<Point3>& centres, double column,
                           Runner& runner);

}  // namespace ddsfc::detail
