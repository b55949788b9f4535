#include "segments/neighbours.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "common/checks.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail::segments {
namespace {

/// In a grid whose rows and planes have so many cells.
void mark_grid_steps(const std::int32_t* __restrict cells, Index count, std::int32_t row, std::int32_t plane,
                     std::uint8_t* __restrict touches) {
    // Doubles divide exactly here, and unlike integers several at once.
    const double per_row = 1.0 / row, per_plane = 1.0 / plane;
    for (Index i = 1; i < count; ++i) {
        const std::int32_t a = cells[i - 1], b = cells[i], high = std::max(a, b), gap = std::abs(a - b);
        const double centre = high + 0.5;
        const std::int32_t in_row = high - static_cast<std::int32_t>(centre * per_row) * row;
        const std::int32_t in_plane = high - static_cast<std::int32_t>(centre * per_plane) * plane;
        touches[i] = static_cast<std::uint8_t>(((gap == 1) & (in_row > 0)) |
                                               ((gap == row) & (in_plane >= row)) | (gap == plane));
    }
}

}  // namespace

Neighbours::Neighbours(const CurveView& curve) : length_(curve.length) {
    if (const auto* narrow = std::get_if<const std::int32_t*>(&curve.order)) narrow_ = *narrow;
    if (const auto* wide = std::get_if<const std::int64_t*>(&curve.order)) wide_ = *wide;
    if (!narrow_ && !wide_) refuse("the curve has no order");

    const auto ndim = static_cast<Index>(curve.shape.size());
    const bool is_graph = ndim == 1;
    const Index all = is_graph ? curve.shape[0] : check_shape(curve.shape, std::numeric_limits<Index>::max());
    if (curve.length < 1 || curve.length > all) {
        refuse("a curve of length " + std::to_string(curve.length) + " does not fit " + quote(curve.shape));
    }
    for (const Index axis : curve.periodic) {
        if (is_graph || axis < 0 || axis >= ndim)
            refuse("periodic must be a grid's axes, got " + quote(curve.periodic));
    }
    for (Index axis = ndim - 1; axis >= 0 && !is_graph; --axis) {
        const bool wraps = std::count(curve.periodic.begin(), curve.periodic.end(), axis) > 0;
        axes_.push_back({curve.shape[axis], items_, wraps});
        wraps_ |= wraps;
        const Index side = curve.shape[axis];
        if (side > 1) gaps_.push_back(items_);
        if (wraps && side > 2) gaps_.push_back((side - 1) * items_);
        items_ *= side;
    }
    items_ = all;
    if (!(narrow_ ? are_all_below(narrow_, curve.length, all) : are_all_below(wide_, curve.length, all)))
        refuse("the order leaves " + quote(curve.shape));
    if (is_graph) list_edges(curve);
}

void Neighbours::mark_steps(Index first, Index count, std::uint8_t* touches) const {
    std::fill_n(touches, count, 0);
    if (axes_.empty() || narrow_ == nullptr || items_ > std::numeric_limits<std::int32_t>::max()) {
        for (Index i = 1; i < count; ++i)
            touches[i] = adjacent(item_at(first + i - 1), item_at(first + i)) ? 1 : 0;
        return;
    }
    const auto row = static_cast<std::int32_t>(axes_[0].side);
    const auto plane = static_cast<std::int32_t>(row * axes_[1].side);
    vectorized([&] { mark_grid_steps(narrow_ + first, count, row, plane, touches); });
}

void Neighbours::list_edges(const CurveView& curve) {
    if (curve.edge_count < 0 || (curve.edge_count > 0 && !curve.edges)) refuse("the edges are missing");
    const Index ends = 2 * curve.edge_count;
    first_.assign(items_ + 1, 0);
    for (Index end = 0; end < ends; ++end) {
        const Index node = curve.edges[end];
        if (node < 0 || node >= items_)
            refuse("an edge ends at " + std::to_string(node) + ", which is no node");
        ++first_[node];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    adjacent_.resize(ends);
    for (Index end = 0; end < ends; ++end) adjacent_[--first_[curve.edges[end]]] = curve.edges[end ^ 1];
}

}  // namespace ddsfc::detail::segments
