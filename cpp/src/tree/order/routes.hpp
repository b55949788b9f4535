// The Hamiltonian paths through the 1, 2, 4 or 8 children of a node, tabulated on first use.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace ddsfc::detail::tree {

using ChildOrder = std::array<std::uint8_t, 8>;

/// Every path through the children, whose numbers differ in one bit where they are neighbours.
const std::vector<ChildOrder>& child_orders(int children);

/// A path as its cost sees it, which passes over empty children.
struct Route {
    /// Its place in `child_orders`.
    std::uint8_t number;
    std::uint8_t exit;
    std::uint8_t stop_count;
    ChildOrder stops;
};

/// The paths from `entry` that differ in their exit or in the order of the children whose bits are in
/// `filled`.
const std::vector<Route>& routes(int children, unsigned filled, int entry);

}  // namespace ddsfc::detail::tree
