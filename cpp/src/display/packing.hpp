// The forms in which the viewer's page holds values and orders. Each leaves a compressor less to do, and the
// page's js/core/decode.js undoes it.
#pragma once

#include <vector>

#include "display/thinning.hpp"

namespace ddsfc::detail::display {

constexpr std::uint16_t kMissingCode = 0xFFFF;

/// Writes `value / step - first`, rounded, for each value. NaN, and all that does not fit, gets kMissingCode.
void round_to_codes(const Values& values, Index count, double step, double first, std::uint16_t* codes,
                    Runner& runner);

/// Writes the lowest byte of all items, then the next byte of all, and so on. High bytes vary little.
void split_bytes(const Values& values, Index count, std::uint8_t* planes, Runner& runner);

/// The same for what is left of whole numbers of 8 or 16 bits, once the mean of the one before and the one
/// `row` before is taken from each, rounded down. 128 is added, so that a small rest has no high byte. The
/// first row stays as it is.
void split_residuals(const Values& values, Index count, Index row, std::uint8_t* planes, Runner& runner);

/// An order as its moves from cell to cell, beginning at cell 0. A curve repeats itself, so the moves are cut
/// into *phrases* of 8, and each *section* of 65,536 phrases spells out only those that are new to it.
struct Phrases {
    /// For each phrase, 0 if it is new. Otherwise it repeats the section's new phrase of this number, from 1.
    std::vector<std::uint16_t> repeats;
    /// The moves of the new phrases. The last phrase is filled up with zeros.
    std::vector<std::int32_t> moves;
};

Phrases phrases_of(const std::int32_t* order, Index length, Runner& runner);

}  // namespace ddsfc::detail::display
