// Flexible Hamiltonian paths: from one cell of a grid, through every cell, to any cell of a face.
//
//     const auto grid = ddsfc::grid_view(values.data(), {4, 8});
//     const std::vector<ddsfc::Index> path = ddsfc::hamiltonian_path(grid, {0, 0}, ddsfc::Face{1, true});
#pragma once

#include <optional>
#include <vector>

#include "ddsfc/execution.hpp"
#include "ddsfc/grid.hpp"

namespace ddsfc {

/// The cells whose coordinate along `axis` is the highest, or else 0.
struct Face {
    int axis = 0;
    bool high = false;
};

/// The largest grid on which `hamiltonian_path` is sure to find the cheapest path.
inline constexpr Index kExactCells = 32;

/// The flat C-order indices of a path that starts at the coordinates `entry`, visits every cell once and
/// ends on `exit_face`, or anywhere if that is empty.
///
/// A path costs the sum of the distances between consecutive values. Up to kExactCells the cheapest path
/// is returned. Larger grids are partitioned: a path is found whenever one exists, but a cheaper one may
/// exist too. Throws std::invalid_argument, with the reason, if there is none or if the grid has a mask.
DDSFC_API std::vector<Index> hamiltonian_path(const GridView& grid, const std::vector<Index>& entry,
                                              std::optional<Face> exit_face = std::nullopt,
                                              const Execution& execution = {});

}  // namespace ddsfc
