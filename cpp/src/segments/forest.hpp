// Connected parts by union-find, to which items are added one by one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "common/buffer.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc::detail::segments {

/// `Item` holds any item's number.
template <class Item>
class Forest {
public:
    explicit Forest(const Neighbours& neighbours) : neighbours_(neighbours), parents_(neighbours.items()) {
        std::fill_n(parents_.data(), neighbours.items(), kOutside);
    }

    bool holds(Index item) const { return parents_[item] != kOutside; }

    /// The size of a root's part, and 0 for any other item.
    Index size(Index item) const { return holds(item) && parents_[item] < 0 ? -Index{parents_[item]} : 0; }

    /// The lowest item of its part.
    Index root(Index item) {
        while (parents_[item] >= 0) {
            if (parents_[parents_[item]] >= 0) parents_[item] = parents_[parents_[item]];
            item = parents_[item];
        }
        return item;
    }

    /// A lower item of the same part. A root is its own, and so is an item outside the forest.
    Index parent(Index item) const {
        const Index above = parents_[item],
                    is_own = -Index{above < 0};  // A branch here is often mispredicted.
        return (item & is_own) | (above & ~is_own);
    }

    void add(Index item) {
        if (holds(item)) return;
        parents_[item] = -1;
        Index own = item;
        neighbours_.any(item, [&](Index other) {
            if (!holds(other) || parents_[other] == own) return false;
            other = root(other);
            if (other == own) return false;
            const Index high = std::max(own, other);
            own = std::min(own, other);
            parents_[own] += parents_[high];
            parents_[high] = static_cast<Item>(own);
            return false;
        });
    }

private:
    static constexpr Item kOutside = std::numeric_limits<Item>::min();

    const Neighbours& neighbours_;
    Buffer<Item> parents_;  ///< For a root, minus its part's size.
};

template <class Action>
void with_forest(const Neighbours& neighbours, const Action& action) {
    if (neighbours.items() <= std::numeric_limits<std::int32_t>::max())
        return action(Forest<std::int32_t>(neighbours));
    action(Forest<Index>(neighbours));
}

}  // namespace ddsfc::detail::segments
