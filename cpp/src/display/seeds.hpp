// A tree of islands in brief: one *seed* for each island, from which a page floods it. The seed is a hill's
// lowest cell or a hollow's highest, and the flood takes all connected cells whose values lie beyond the
// seed's.
#pragma once

#include <optional>
#include <vector>

#include "display/thinning.hpp"

namespace ddsfc::detail::display {

/// Parents come before their children. The first island is the root, and the last two are the background and
/// the cells without a value. These three have no seed.
struct SeededTree {
    std::vector<Index> parent;
    std::vector<int> sign;  ///< 1 for a hill, and -1 for a hollow.
    Index missing;          ///< The size of the last island.
};

/// Each island's seed, with its bits inverted for a hollow, or -1. `innermost` has the smallest island that
/// holds each cell. There is no result unless the floods give exactly the islands.
std::optional<std::vector<Index>> seeds_of(const SeededTree& tree, const Vec3& sides, const Values& innermost,
                                           const Values& values);

}  // namespace ddsfc::detail::display
