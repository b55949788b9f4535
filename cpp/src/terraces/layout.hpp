// Laying a tree of terraces out along a curve, so that every island is one stretch.
#pragma once

#include "terraces/selection.hpp"
#include "terraces/tour.hpp"

namespace ddsfc::detail {

/// Where each of the tree's pieces begins on the curve, or -1 for those of items that are left out. Roots
/// follow each other by label. An island's terrace is dealt out before, between and after its children.
/// `centres` has the position of each span. If `wished_starts` says where each island should begin on the
/// curve, the children are put there, and not where their parent's path passes them.
std::vector<Index> lay_out(const TerraceTree& tree, const std::vector<Point3>& centres, double column,
                           Runner& runner, const std::vector<double>& wished_starts = {});

}  // namespace ddsfc::detail
