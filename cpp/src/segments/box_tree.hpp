// Whether two stretches of a grid's curve touch, from the bounding boxes of their parts.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "common/buffer.hpp"
#include "common/runner.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc::detail::segments {

struct Stretch {
    Index begin, end;
    Index size() const { return end - begin; }
};

class BoxTree {
public:
    /// Whether the curve is a grid's, and neither tiny nor too large for its order's type.
    static bool suits(const Neighbours& neighbours);

    /// `grid` must suit, and outlive the tree.
    BoxTree(const Neighbours& grid, Runner& runner);

    /// Neither may be empty. Where boxes overlap so much that looking around each cell of the shorter stretch
    /// would be quicker, the search takes its further steps from `spare`. If that runs out there is no
    /// answer.
    std::optional<bool> touch(Stretch before, Stretch after, Index& spare) const;

    /// The least coordinates of some cells, and those beyond the greatest. The fourth axis is one cell deep.
    struct Bounds {
        std::array<std::uint16_t, 4> low, end;
    };

private:
    template <class Item>
    std::optional<bool> descend(const Item* order, Stretch before, Stretch after, Index& spare) const;

    const Neighbours& grid_;
    std::vector<Buffer<Bounds>> levels_;  ///< From the leaves up.
};

}  // namespace ddsfc::detail::segments
