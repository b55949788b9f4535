// Which of a channel's numbers make its sample: the one rule for a grid in memory and a grid in tiles.
//
// Cells are drawn at random, by the grid's size alone, and the first `size` draws that hit a number are the
// sample. Where the numbers are too few or too sparse to hit, they are thinned instead: all are taken, or
// every second, every fourth and so on, until they are no longer too many. A grid in memory is thinned in C
// order, and a grid in tiles one tile after the other.
#pragma once

#include "common/bits.hpp"
#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

struct Sampling {
    Index cells;  ///< Of the whole grid.
    Index size;   ///< How many numbers are wanted.

    /// How many cells are drawn at most.
    Index draws() const { return cells > size ? 16 * size : 0; }
    /// The flat index of the cell that a draw tries.
    Index drawn_cell(Index draw) const { return static_cast<Index>(mix(draw) % cells); }
    /// Whether so many thinned numbers must be thinned further.
    bool is_too_many(Index numbers) const { return numbers >= 2 * size; }
};

}  // namespace ddsfc::detail
