// How central or outlying each member of an ensemble is. The members are read part by part, so they need not
// fit in memory. At each cell, the members that have a value there are compared.
#pragma once

#include "layers/source.hpp"

namespace ddsfc::detail::ensemble {

/// The values of two or more members. NaN and infinite ones are missing.
struct Members {
    /// Takes a table with a layer for each member, and the number of its cells.
    using Visit = std::function<void(const layers::Table& table, Index cells)>;

    Index count;
    /// Gives every cell to `visit` once.
    std::function<void(const Visit& visit)> read;
};

/// For each member, in how many of the cases that were examined it lies outside a band.
struct Tally {
    std::vector<Index> outside, examined;
};

/// The counts behind the modified band depth. A case is the band of one pair of members at one of the
/// member's own cells.
Tally tally_pair_bands(const Members& members);

/// A case is one cell, and its band lies between the fences. They stand `factor` widths of the envelope of
/// the `central` members beyond that envelope. A cell that lacks more than half of the central members has no
/// fences, nor has one with a single one, as their envelope would be too narrow.
Tally tally_fences(const Members& members, const std::vector<Index>& central, double factor);

/// Each member's distance from the cellwise median, up to a common factor. It is the 4-norm, averaged over
/// the member's own cells, in which a large difference in a small place counts as well as a small one
/// everywhere.
std::vector<double> distances_from_median(const Members& members);

/// The least distance that is unusual, and clearly greater than those of all nearer members; or infinity.
double least_outlying_distance(std::vector<double> distances);

}  // namespace ddsfc::detail::ensemble
