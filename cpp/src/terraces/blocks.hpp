// Working on the blocks of a large, noisy grid in place of its cells.
//
// Noise that reaches from one level to the next makes a speck of nearly every cell. Where a column holds
// thousands of cells, the means of blocks show the same chart with less noise, for a fraction of the work.
// They show the same features too, provided that the cells of each block differ by no more than noise does.
#pragma once

#include "grid/methods.hpp"
#include "terraces/relief.hpp"

namespace ddsfc::detail {

/// Writes the mean scaled value of each block, with outliers drawn in to the ordinary range. No value may be
/// missing. A thin block takes in the layer of cells before it, so that all means are equally noisy.
/// It gives up, and returns false, once a cell differs from its block's mean by more than `tolerance`.
bool average_blocks(const Relief& relief, double tolerance, float* means, Runner& runner);

/// The block means of a grid as a field of their own. Its data's units are the grid's scaled values, and its
/// spacing is measured in the grid's cells, so that a blur reaches no farther than it would on the cells.
struct BlockField {
    BlockField(const Terrain& cells, Buffer<float> block_values, Runner& runner);

    Buffer<float> means;
    Terrain terrain;
    Relief relief;
};

/// Gives each cell the number that `by_block` has for its block.
void copy_to_cells(const Lattice& lattice, const std::int32_t* by_block, std::int32_t* by_cell,
                   Runner& runner);

/// The grid of blocks, with the cells' periodic axes and a spacing measured in cells. It refers to `means`.
Terrain terrain_of_blocks(const Terrain& cells, const float* means);

/// Writes the cells of `count` blocks, which are given in visiting order.
void write_cells_of_blocks(const Lattice& lattice, const Index* blocks, Index count, OrderPointer order,
                           Runner& runner);

}  // namespace ddsfc::detail
