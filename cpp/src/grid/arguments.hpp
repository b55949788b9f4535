// The checks on what callers pass to the grid methods.
#pragma once

#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// Returns the number of cells, or throws std::invalid_argument naming what is wrong.
Index check_arguments(const GridView& grid, const CurveOptions& options);

/// Throws unless the spacing, which may be empty, and the periodic axes suit the grid.
void check_axes(const GridView& grid, const std::vector<double>& spacing, const std::vector<int>& periodic);

/// The checks of terraces and features, on grids and on graphs.
void check_one_channel(Index channels);
void check_levels(int levels);

/// For each axis of the lattice, whether it is among the `periodic` ones of a grid that has `axes` axes.
std::array<bool, 3> wrapping_axes(const Lattice& lattice, std::size_t axes, const std::vector<int>& periodic);

}  // namespace ddsfc::detail
