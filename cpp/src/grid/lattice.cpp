#include "grid/lattice.hpp"

namespace ddsfc::detail {

Lattice::Lattice(const std::vector<Index>& shape, const std::vector<Index>& far_corner) {
    for (int source = static_cast<int>(shape.size()) - 1; source >= 0; --source) {
        if (shape[source] == 1) continue;
        source_axis_[ndim] = source;
        mirrored_[ndim] = !far_corner.empty() && far_corner[source] == 0;
        cells[ndim] = shape[source];
        blocks[ndim] = (shape[source] + 1) / 2;
        full[ndim] = shape[source] / 2;
        ++ndim;
    }
    block_step = {1, blocks[0], blocks[0] * blocks[1]};
    cell_origin = orient(c_strides(shape), cell_step);
}

double root(double number, int degree) {
    double low = 0, high = std::max(number, 1.0), middle = high / 2;
    while (low < middle && middle < high) {
        (middle * (degree > 1 ? middle : 1) * (degree > 2 ? middle : 1) < number ? low : high) = middle;
        middle = (low + high) / 2;
    }
    return high;
}

void Lattice::set_spacing(const std::vector<double>& sizes) {
    constexpr double kThinnest = 1e-6;  // Thinner cells give no other curve, and would overflow.
    if (sizes.empty()) return;
    double widest = 0, cell = 1;
    for (int axis = 0; axis < ndim; ++axis) widest = std::max(widest, sizes[source_axis_[axis]]);
    const auto ratio = [&](int axis) { return std::max(sizes[source_axis_[axis]] / widest, kThinnest); };
    for (int axis = 0; axis < ndim; ++axis) cell *= ratio(axis);
    for (int axis = 0; axis < ndim; ++axis)
        spacing[axis] = static_cast<float>(ratio(axis) / root(cell, ndim));
}

Vec3 Lattice::arrange(const std::vector<Index>& by_axis, Index absent) const {
    Vec3 arranged{absent, absent, absent};
    for (int axis = 0; axis < ndim; ++axis) arranged[axis] = by_axis[source_axis_[axis]];
    return arranged;
}

Vec3 Lattice::locate(const std::vector<Index>& cell) const {
    Vec3 place = arrange(cell, 0);
    for (int axis = 0; axis < ndim; ++axis) {
        if (mirrored_[axis]) place[axis] = cells[axis] - 1 - place[axis];
    }
    return place;
}

Index Lattice::orient(const std::vector<Index>& strides, Vec3& steps) const {
    steps = arrange(strides, 0);
    Index origin = 0;
    for (int axis = 0; axis < ndim; ++axis) {
        if (!mirrored_[axis]) continue;
        origin += (cells[axis] - 1) * steps[axis];
        steps[axis] = -steps[axis];
    }
    return origin;
}

}  // namespace ddsfc::detail
