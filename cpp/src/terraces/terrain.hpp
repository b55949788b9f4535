// One field together with the neighbourhood of its items: what every step of the terraces works on.
#pragma once

#include <optional>

#include "common/runner.hpp"
#include "ddsfc/graph.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// The neighbours of each node of a graph, sorted and without loops or repeats, so that nothing depends on
/// how the caller lists the edges.
class Adjacency {
public:
    Adjacency(Index nodes, const EdgeView& edges, Runner& runner);

    const std::int32_t* begin(Index node) const { return neighbours_.data() + firsts_[node]; }
    const std::int32_t* end(Index node) const { return neighbours_.data() + ends_[node]; }

private:
    std::vector<Index> firsts_, ends_;
    std::vector<std::int32_t> neighbours_;
};

/// A field on a grid or on a graph. A graph's values are held as a grid of one row, so only the steps that
/// look at neighbours tell the two apart. Items are numbered in C order. The caller's arrays are not copied.
struct Terrain {
    /// The arguments must be valid, and are those of CurveOptions. Throws if the grid has several channels.
    Terrain(GridView values, const std::vector<double>& spacing, const std::vector<int>& periodic_axes,
            const std::int32_t* item_labels);
    Terrain(const TableView& values, const EdgeView& edges, const std::uint8_t* mask,
            const std::int32_t* item_labels, Runner& runner);

    /// Replaces the values and the mask with others of the same shape, such as those of the next time step.
    void set_values(GridView values);

    Index items() const { return volume(lattice.cells); }
    Box box() const { return {{}, lattice.cells}; }

    /// Parts of rows that cover the items, as tasks for threads. Each is a range of consecutive items.
    Chunks row_tasks() const { return Chunks::rows(lattice.cells, Index{1} << 16); }

    /// Writes the caller's own values of `count` items along x, from `cell` on. The mask is not applied.
    void read_numbers(const Vec3& cell, Index count, double* numbers) const;

    GridView grid;
    Lattice lattice;
    std::array<bool, 3> periodic{};  ///< For each axis of the lattice.
    const std::int32_t* labels;      ///< Null, or one for each item. No island has two labels.
    std::optional<Adjacency> graph;
    bool is_tile =
        false;  ///< Whether the grid is part of a larger one, so that islands go on beyond its faces.

private:
    Vec3 steps_{};
};

}  // namespace ddsfc::detail
