// The weights of the paper's dual graph, W = (1 - alpha) N + alpha R (its equations 2 to 5).
#pragma once

#include <limits>

#include "common/bits.hpp"
#include "common/buffer.hpp"
#include "grid/field.hpp"
#include "grid/mst/bricks.hpp"
#include "grid/mst/positions.hpp"

namespace ddsfc::detail {

/// The weight of a face that leads to no full block.
constexpr float kNoNeighbour = std::numeric_limits<float>::infinity();

/// Whether a weight has no value term, as on a constant background. All such weights into one block are
/// equal. The mark is a 0 in the float's last bit.
inline bool is_flat(float weight) { return (bit_cast<std::uint32_t>(weight) & 1) == 0; }

/// The sum of the two terms, with that mark.
inline float marked_sum(float value, float position) {
    return bit_cast<float>((bit_cast<std::uint32_t>(value + position) & ~1U) | (value != 0 ? 1U : 0U));
}

/// For each full block, by its number in `bricks`, 2 * ndim weights: the cost of growing across each of its
/// faces. A number that is no block's has kNoNeighbour.
Buffer<float> dual_graph_weights(const Field& field, const Lattice& lattice, const Bricks& bricks,
                                 double alpha, const Positions& positions, Runner& runner);

}  // namespace ddsfc::detail
