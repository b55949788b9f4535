// Ordering the blocks of a large, noisy grid in place of its cells.
//
// Noise that reaches from one level to the next makes a speck of nearly every cell. Where a column holds
// thousands of cells, the means of blocks show the same chart with less noise, for a fraction of the work.
#pragma once

#include "grid/methods.hpp"
#include "terraces/relief.hpp"

namespace ddsfc::detail {

/// The mean scaled value of each block, with outliers drawn in to the ordinary range. No value may be
/// missing.
Buffer<float> block_means(const Relief& relief, Runner& runner);

/// The grid of blocks, with the spacing and the periodic axes of the cells. It refers to `means`.
Terrain terrain_of_blocks(const Terrain& cells, const float* means);

/// Writes the cells of all blocks, given the blocks in visiting order.
void write_cells_of_blocks(const Lattice& lattice, const Index* blocks, OrderPointer order, Runner& runner);

}  // namespace ddsfc::detail
