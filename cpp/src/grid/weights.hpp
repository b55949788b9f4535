// The weights of the paper's dual graph, W = (1 - alpha) N + alpha R (its equations 2 to 5).
#pragma once

#include <limits>

#include "common/buffer.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

/// The weight of a face that leads to no full block.
constexpr float kNoNeighbour = std::numeric_limits<float>::infinity();

/// For each full block, 2 * ndim weights: the cost of growing across each of its faces.
Buffer<float> dual_graph_weights(const Field& field, const Lattice& lattice, double alpha,
                                 const std::array<double, 3>& block_size, Runner& runner);

}  // namespace ddsfc::detail
