// Laying a tree of terraces out along a curve, so that every island is one stretch.
#pragma once

#include "terraces/selection.hpp"

namespace ddsfc::detail {

/// For each island, the mean span of its items and its descendants': where it lies in the base order.
std::vector<double> mean_spans(const TerraceTree& tree);

/// Where each of the tree's pieces begins on the curve, or -1 for those of items that are left out. Roots
/// follow each other by label. An island's children follow each other by their `keys`, and its terrace is
/// dealt out before, between and after them.
std::vector<Index> lay_out(const TerraceTree& tree, const std::vector<double>& keys, double column);

}  // namespace ddsfc::detail
