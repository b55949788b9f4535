// The exhaustive search for the cheapest Hamiltonian path in a box of at most 32 cells.
#pragma once

#include <functional>
#include <vector>

#include "common/box.hpp"

namespace ddsfc::detail {

using Path = std::vector<Cell>;

/// The cost of a step between neighbouring cells: symmetric, finite and not negative. Empty means 0.
using StepCost = std::function<double(const Cell&, const Cell&)>;

/// Whether a path through every cell of the box leads from `entry` to `exit`.
bool connectable(const Box32& box, const Cell& entry, const Cell& exit);

/// The cheapest path through the box from one of `entries` to one of `exits`; empty if there is none.
Path cheapest_path(const Box32& box, const std::vector<Cell>& entries, const std::vector<Cell>& exits,
                   const StepCost& cost);

}  // namespace ddsfc::detail
