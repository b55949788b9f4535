// Shortening the path through a terrace.
//
// The base order leaves a terrace and comes back to it elsewhere, and every such jump widens a column of the
// chart. So the path is broken at its longest steps, and the fragments are joined to a shorter cycle by the
// 2-opt and Or-opt moves. The fragments keep the base order, and so its compact columns.
#pragma once

#include <array>
#include <vector>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

using Point3 = std::array<float, 3>;

inline float squared_distance(const Point3& a, const Point3& b) {
    const float x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

/// The numbers of the points, in the order of a cycle that differs from their own in at most `breaks` steps.
std::vector<Index> short_cycle(const std::vector<Point3>& points, Index breaks);

/// The same for a path that keeps its first point and its last.
std::vector<Index> short_path(const std::vector<Point3>& points, Index breaks);

}  // namespace ddsfc::detail
