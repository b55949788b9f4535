// Where the path through the cells of a sequence of leaves cannot be continuous.
#pragma once

#include <vector>

#include "common/box.hpp"
#include "common/runner.hpp"

namespace ddsfc::detail::tree {

/// The places of the leaves that `to_grid` would enter by a jump.
std::vector<std::size_t> leaves_after_jumps(const std::vector<Box32>& leaves, Runner& runner);

}  // namespace ddsfc::detail::tree
