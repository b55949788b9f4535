#include "grid/tiled/tile.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "grid/arguments.hpp"
#include "grid/cycle/merge.hpp"
#include "grid/cycle/walk.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

struct BlockFace {
    Vec3 block;
    int face;
};

BlockFace locate(const Port& port, const Lattice& lattice) {
    require(static_cast<int>(port.cell.size()) == lattice.ndim && port.axis >= 0 && port.axis < lattice.ndim,
            "a port must have the tile's axes");
    const int axis = lattice.ndim - 1 - port.axis;
    Vec3 block = lattice.locate(port.cell);
    for (int k = 0; k < 3; ++k) {
        require(block[k] >= 0 && block[k] / 2 < lattice.full[k],
                "a port must lie in a full block of the tile");
        block[k] /= 2;
    }
    require(port.high ? 2 * block[axis] + 2 == lattice.cells[axis] : block[axis] == 0,
            "a port must lie on a face of the tile, and not on the leftover layer of an odd side");
    return {block, face_of(axis, port.high)};
}

std::array<Index, 2> cells_of(const BlockFace& port, const Lattice& lattice) {
    const Edge edge =
        lattice.ndim == 2
            ? square_edge(port.face)
            : edge_in_slot(port.face, CycleTable::get().default_slot[lattice.parity(port.block)][port.face]);
    Vec3 cell{};
    for (int axis = 0; axis < 3; ++axis) cell[axis] = 2 * port.block[axis] + (edge.corner >> axis & 1);
    return {lattice.cell_index(cell), lattice.cell_index(cell) + lattice.cell_step[edge.axis]};
}

}  // namespace

std::vector<std::array<Index, 2>> tile_cycle(const GridView& grid, const CurveOptions& options,
                                             const Tile& tile, std::int32_t* order) {
    require(check_arguments(grid, options) <= std::numeric_limits<std::int32_t>::max(),
            "a tile must have fewer than 2^31 cells");
    SpanningTree* const grow = row_of(choose_method(grid, options)).as<SpanningTree>();
    require(grow != nullptr, "a tile needs a method that merges cycles");
    require(options.start.empty(), "a tile's cycle has no start");
    require(static_cast<Index>(tile.statistics.size()) == grid.channels,
            "a tile needs statistics for each channel");
    for (const auto& [low, high, deviation] : tile.statistics) {
        require(std::isfinite(low) && std::isfinite(high) && std::isfinite(deviation),
                "statistics must be finite");
    }
    Lattice lattice(grid.shape);
    require(lattice.ndim == static_cast<int>(grid.shape.size()), "every side of a tile must be at least 2");
    require(tile.origin.size() == grid.shape.size(), "a tile's origin must have the tile's axes");
    const Vec3 origin = lattice.arrange(tile.origin, 0);
    require((origin[0] | origin[1] | origin[2]) % 2 == 0, "a tile's origin must be even");
    lattice.origin_parity = lattice.parity({origin[0] / 2, origin[1] / 2, origin[2] / 2});

    std::vector<BlockFace> ports;
    std::vector<std::array<Index, 2>> edges;
    for (const Port& port : tile.ports) {
        ports.push_back(locate(port, lattice));
        edges.push_back(cells_of(ports.back(), lattice));
    }
    if (lattice.ndim == 2) ports.clear();  // A square's edge on the border is on the cycle anyway.

    Runner runner(options.execution);
    const Field field(grid, lattice, runner.part(0.04), tile.statistics);
    const Vec3 start = lattice.usual_start();
    Links links = grow(field, lattice, options, start, runner.part(0.67));
    for (const auto& [block, face] : ports) links.reserve(lattice.block_index(block), face);
    Buffer<Code> codes = merge_cycles(std::move(links), field, lattice, options.seed, runner.part(0.11));
    for (const auto& [block, face] : ports) {
        Code& code = codes[lattice.block_index(block)];
        code = CycleTable::get().without_link(code, face);
    }
    walk_merged_cycle(std::move(codes), lattice, start, order, runner.rest());
    runner.finish();
    return edges;
}

}  // namespace ddsfc::detail
