// Which items of a curve touch, for grids and graphs alike.
#pragma once

#include <algorithm>
#include <vector>

#include "ddsfc/segments.hpp"

namespace ddsfc::detail::segments {

class Neighbours {
public:
    /// Throws unless the curve's shape, order and edges agree.
    explicit Neighbours(const CurveView& curve);

    /// How many items there are, on the curve or not.
    Index items() const { return items_; }

    Index item_at(Index place) const { return narrow_ ? narrow_[place] : wide_[place]; }

    Index length() const { return length_; }

    /// Returns `action(order)`, for the order in its own type.
    template <class Action>
    auto with_order(const Action& action) const {
        return narrow_ ? action(narrow_) : action(wide_);
    }

    /// Calls `found(neighbour)` for the item's neighbours until it returns true, and returns whether it did.
    template <class Found>
    bool any(Index item, const Found& found) const {
        if (axes_.empty()) {
            for (Index i = first_[item]; i < first_[item + 1]; ++i) {
                if (found(adjacent_[i])) return true;
            }
        }
        Index rest = item;
        for (const Axis& axis : axes_) {
            const Index higher = quotient(rest, axis.side), at = rest - higher * axis.side;
            const Index across = (axis.side - 1) * axis.stride;
            rest = higher;
            if (at > 0 ? found(item - axis.stride) : axis.wraps && found(item + across)) return true;
            if (at + 1 < axis.side ? found(item + axis.stride) : axis.wraps && found(item - across))
                return true;
        }
        return false;
    }

    bool adjacent(Index a, Index b) const {
        // Most pairs of cells are settled by their distance in C order, with at most one division.
        const Index low = std::min(a, b), gap = std::max(a, b) - low;
        if (!axes_.empty() && !wraps_) {
            for (const Axis& axis : axes_) {
                if (gap != axis.stride || axis.side == 1) continue;
                const Index span = axis.side * axis.stride;
                return low - quotient(low, span) * span + gap < span;
            }
            return false;
        }
        return any(a, [&](Index item) { return item == b; });
    }

    /// The distances in C order at which a grid's cells may be neighbours. Empty for a graph.
    const std::vector<Index>& gaps() const { return gaps_; }

    /// For a grid's three axes, the fastest first.
    Index side(std::size_t axis) const { return axis < axes_.size() ? axes_[axis].side : 1; }
    bool wraps(std::size_t axis) const { return axis < axes_.size() && axes_[axis].wraps; }

    /// As for Touching. On a grid it misses only the steps across a periodic axis's seam, and the first.
    void mark_steps(Index first, Index count, std::uint8_t* touches) const;

private:
    /// Many processors divide 32 bits several times as fast as 64.
    static Index quotient(Index a, Index b) {
        return (a | b) >> 32 ? a / b : Index{static_cast<std::uint32_t>(a) / static_cast<std::uint32_t>(b)};
    }

    struct Axis {
        Index side, stride;
        bool wraps;
    };

    void list_edges(const CurveView& curve);

    const std::int32_t* narrow_ = nullptr;
    const std::int64_t* wide_ = nullptr;
    Index length_, items_ = 1;
    bool wraps_ = false;
    std::vector<Axis> axes_;  ///< A grid's, the fastest first.
    std::vector<Index> gaps_;
    /// A node's neighbours are `adjacent_` from its entry in `first_` to the next.
    std::vector<Index> first_, adjacent_;
};

}  // namespace ddsfc::detail::segments
