// What a task does with the values of one tile, for a field whose islands are found tile by tile.
//
// Boxes and axes are those of TileInGrid, and so include the grid's sides of 1, which a lattice leaves out.
#pragma once

#include "grid/tiled/path_coder.hpp"
#include "grid/tiled/survey.hpp"
#include "terraces/islands.hpp"
#include "terraces/tiled/bytes.hpp"

namespace ddsfc::detail::tiled {

/// All choices that were made for the whole field, which is the grid's cells or their blocks.
struct TilePlan {
    Vec3 cells{};  ///< The sides of the grid.
    bool is_of_blocks = false;
    std::array<bool, 3> periodic{};
    bool is_smoothed = false;
    Blur blur;
    Grading grading;
    Index span_length = 0;  ///< For a curve, that of its pieces.
    /// Empty, or for each height: the least depth of the top of a branch that matters, if it rises from
    /// there. The heights rise through the list, and the ground has two entries: for hollows, and then for
    /// hills.
    std::vector<Height> least_tops;

    Bytes encoded() const;
    static TilePlan decoded(std::string_view bytes);

    /// How many cells beyond each face of a tile its task needs. They wrap around a periodic axis, and end
    /// with any other.
    Vec3 halo() const;

    /// The cells that a box of the field stands for.
    Box cells_of(const Box& box) const;
};

/// The values of a tile and of its halo, in C order without gaps, and the scale of the whole field.
struct TileValues {
    TileInGrid place;
    const GridView& values;
    const Survey& survey;
};

/// The sides of a box as a shape.
inline std::vector<Index> shape_of(const Vec3& sides) { return {sides[2], sides[1], sides[0]}; }

/// The entries for those axes whose `sides` exceed 1, which are the axes of a lattice, and then `absent`.
template <class T>
std::array<T, 3> on_lattice(const std::array<T, 3>& by_axis, const Vec3& sides, T absent) {
    std::array<T, 3> arranged{absent, absent, absent};
    for (int axis = 0, next = 0; axis < 3; ++axis) {
        if (sides[axis] > 1) arranged[next++] = by_axis[axis];
    }
    return arranged;
}

/// The inverse of `on_lattice`.
template <class T>
std::array<T, 3> off_lattice(const std::array<T, 3>& arranged, const Vec3& sides, T absent) {
    std::array<T, 3> by_axis{};
    for (int axis = 0, next = 0; axis < 3; ++axis)
        by_axis[axis] = sides[axis] > 1 ? arranged[next++] : absent;
    return by_axis;
}

/// The grid's cells in a tile without halo that have a value and pass `is_thinned_in`.
std::vector<Index> known_cells(const TileValues& tile, Index stride);

/// Writes the means of the blocks of a tile without halo, or NaN if `average_blocks` gives up.
void average_tile(const TileValues& tile, double tolerance, float* means);

/// The smoothed values of some of a tile's cells, given by their flat indices within it.
std::vector<float> smooth_in_tile(const TilePlan& plan, const TileValues& tile, std::vector<Index> cells);

/// The islands of a tile, among which are all those that touch its faces.
struct TileIslands {
    TileIslands(const TilePlan& plan, const TileValues& tile);

    std::unique_ptr<IslandMap> map;
    Index lead = 0;  ///< As in Graded.
};

/// Gives a number to one of a tile's islands, and to those of its descendants that no other entry names.
struct TableEntry {
    IslandId island;
    std::int32_t number;
};
using TileTable = std::vector<TableEntry>;

/// The number of each of a tile's islands.
std::vector<std::int32_t> numbers_of(const Islands& islands, const TileTable& table);

/// Finds a tile's islands again, and writes the number of each cell's. The cells are the grid's, even where
/// the field consists of blocks.
void number_cells(const TilePlan& plan, const TileValues& tile, const TileTable& table,
                  std::int32_t* numbers);

}  // namespace ddsfc::detail::tiled
