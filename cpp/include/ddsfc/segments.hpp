// The features along a curve: cutting it into segments, and how well one stretch covers a feature.
//
//     const ddsfc::CurveView along{order.data(), Index(order.size()), {height, width}};
//     const ddsfc::Cuts cuts = ddsfc::cut_curve(along, values_in_visiting_order.data(), 1, 7);
//
// An item is a grid's cell or a graph's node, and its place is its position on the curve. Bad arguments
// throw std::invalid_argument.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "ddsfc/execution.hpp"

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
};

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
Cuts cut_curve(const CurveView& curve, const float* values, Index channels, Index most,
               const Execution& execution = {});

/// For each item, the lowest item of its connected part among those that are `inside`, or -1. `inside` holds
/// a byte for each place.
std::vector<Index> connected_parts(const CurveView& curve, const std::uint8_t* inside,
                                   const Execution& execution = {});

/// Sets a bit in `marks`, which holds a zero for each item, for each feature that the item is part of. For
/// each level from 1 up, the features are the `most` largest connected parts, of `least` items or more, that
/// reach it. `heights` holds a byte for each place. The highest times `most` must not exceed 32.
void mark_features(const CurveView& curve, const std::uint8_t* heights, Index most, Index least,
                   std::uint32_t* marks, const Execution& execution = {});

/// For each bit that `marks` sets on the curve, the best intersection over union of its items with one
/// stretch.
std::vector<double> best_overlaps(const CurveView& curve, const std::uint32_t* marks,
                                  const Execution& execution = {});

}  // namespace ddsfc
