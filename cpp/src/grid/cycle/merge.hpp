// From a spanning tree to one cycle through every cell.
#pragma once

#include <optional>

#include "grid/cycle/cycle_table.hpp"
#include "grid/spanning_tree.hpp"

namespace ddsfc::detail {

/// Links the thin blocks of odd sides into the tree, and returns each block's code. Cubes take the cycles and
/// link edges with the smallest steps in value, or random ones if there is a seed. A link that leaves the
/// grid keeps its default edge.
Buffer<Code> merge_cycles(Links links, const Field& field, const Lattice& lattice,
                          std::optional<std::uint64_t> seed, Runner& runner);

}  // namespace ddsfc::detail
