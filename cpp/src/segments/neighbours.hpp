// Which items of a curve touch, for grids and graphs alike.
#pragma once

#include <vector>

#include "ddsfc/segments.hpp"

namespace ddsfc::detail {

class Neighbours {
public:
    /// Throws unless the curve's shape, order and edges agree.
    explicit Neighbours(const CurveView& curve);

    /// How many items there are, on the curve or not.
    Index items() const { return items_; }

    Index item_at(Index place) const { return narrow_ ? narrow_[place] : wide_[place]; }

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
            const Index at = rest % axis.side, across = (axis.side - 1) * axis.stride;
            rest /= axis.side;
            if (at > 0 ? found(item - axis.stride) : axis.wraps && found(item + across)) return true;
            if (at + 1 < axis.side ? found(item + axis.stride) : axis.wraps && found(item - across))
                return true;
        }
        return false;
    }

private:
    struct Axis {
        Index side, stride;
        bool wraps;
    };

    void list_edges(const CurveView& curve);

    const std::int32_t* narrow_ = nullptr;
    const std::int64_t* wide_ = nullptr;
    Index items_ = 1;
    std::vector<Axis> axes_;  ///< A grid's, the fastest first.
    /// A node's neighbours are `adjacent_` from its entry in `first_` to the next.
    std::vector<Index> first_, adjacent_;
};

}  // namespace ddsfc::detail
