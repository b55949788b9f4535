// The features along a curve: cutting it into segments, and how well one stretch covers a feature.
//
//     const ddsfc::CurveView along{order.data(), Index(order.size()), {height, width}};
//     const ddsfc::SegmentTable table = ddsfc::segment_curve(grid, along, 8, labels.data());
//
// An item is a grid's cell or a graph's node, and its place is its position on the curve. Bad arguments
// throw std::invalid_argument.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "ddsfc/execution.hpp"
#include "ddsfc/grid.hpp"
#include "ddsfc/tree.hpp"

namespace ddsfc {

/// A curve and which of its items touch, in the caller's memory. Nothing is kept.
struct CurveView {
    /// `length` distinct items in visiting order: flat C-order cell indices, or node numbers.
    std::variant<const std::int32_t*, const std::int64_t*> order;
    Index length = 0;
    /// A grid's sides, or a graph's number of nodes alone. Cells touch where they share a face.
    std::vector<Index> shape;
    /// The axes of a grid that wrap.
    // NOLINTNEXTLINE(readability-redundant-member-init): it spares shorter brace lists a warning.
    std::vector<Index> periodic = {};
    /// A graph's `edge_count` pairs of nodes that touch. Loops and repeats do no harm.
    const Index* edges = nullptr;
    Index edge_count = 0;
    /// Optional, for a graph: a row of finite coordinates for each node.
    // NOLINTNEXTLINE(readability-redundant-member-init): as above.
    TableView positions = {};
};

/// Row i describes segment i. All but `bounds` count only the items that have a value.
struct SegmentTable {
    /// Segment i holds the places from `bounds[i]` up to, but without, `bounds[i + 1]`.
    std::vector<Index> bounds;
    std::vector<Index> size;  ///< In items.
    /// The coordinates in a row of `centroid`: a grid's axes in C order, or the columns of the positions.
    Index axes = 0;
    /// The mean of the items' indices or positions. Along a periodic axis, a segment may straddle the seam.
    std::vector<double> centroid;
    std::vector<double> mean;  ///< A number for each channel of the data in a row.
};

/// Cuts a curve into the `count` stretches within which `data` varies least, as Python's `ddsfc.segments`
/// does. The data has the curve's shape, or for a graph is a grid of one row. Each channel has its own scale,
/// and NaN, infinite and masked values are passed over. Without a graph's edges, any neighbours may merge.
///
/// Unless `labels` is null, it gets each item's segment from 0, or -1 if the item has no value or is not on
/// the curve.
DDSFC_API SegmentTable segment_curve(const GridView& data, const CurveView& curve, Index count,
                                     std::int32_t* labels, const Execution& execution = {});

/// Cuts, the most telling first. The first k - 1 of them part the curve into k segments.
struct Cuts {
    /// The place at which a segment begins.
    std::vector<Index> places;
    /// How much the cut lowers the sum of squared differences from the segments' means.
    std::vector<double> costs;
};

/// The first `most` cuts, or all of them. `values` holds `channels` numbers for each place, in visiting order
/// and on one scale. NaN and infinite values are equal to each other, and far from every number.
///
/// Neighbours along the curve are merged by Ward's cost, the cheapest first, where they also touch. Segments
/// are thus connected on an unbroken curve, and on a nested curve over a connected domain. Stretches that
/// never come to touch are joined last, except that one under a thousandth of the curve joins at the
/// cost that it would have against a background of the median.
///
/// A curve with an empty `shape` needs no order: any neighbours along it may merge.
DDSFC_API Cuts cut_curve(const CurveView& curve, const float* values, Index channels, Index most,
                         const Execution& execution = {});

/// For each item, the lowest item of its connected part among those that are `inside`, or -1. `inside` holds
/// a byte for each place.
DDSFC_API std::vector<Index> connected_parts(const CurveView& curve, const std::uint8_t* inside,
                                             const Execution& execution = {});

/// Sets a bit in `marks`, which holds a zero for each item, for each feature that the item is part of. For
/// each level from 1 up, the features are the `most` largest connected parts, of `least` items or more, that
/// reach it. `heights` holds a byte for each place. The highest times `most` must not exceed 32.
DDSFC_API void mark_features(const CurveView& curve, const std::uint8_t* heights, Index most, Index least,
                             std::uint32_t* marks, const Execution& execution = {});

/// For each bit that `marks` sets on the curve, the best intersection over union of its items with one
/// stretch.
DDSFC_API std::vector<double> best_overlaps(const CurveView& curve, const std::uint32_t* marks,
                                            const Execution& execution = {});

}  // namespace ddsfc
