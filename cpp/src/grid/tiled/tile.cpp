#include "grid/tiled/tile.hpp"

#include <cmath>

#include "common/checks.hpp"
#include "grid/cycle/merge.hpp"
#include "grid/cycle/walk.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// The blocks with a port, spread evenly over a face.
std::vector<Vec3> port_blocks(const Lattice& lattice, int face) {
    const Index per_side = lattice.ndim == 2 ? kMostPorts : 8;
    Vec3 counts{};
    for (int axis = 0; axis < 3; ++axis)
        counts[axis] = axis == face / 2 ? 1 : std::min(lattice.full[axis], per_side);
    std::vector<Vec3> blocks;
    for (Index i = 0; i < volume(counts); ++i) {
        Vec3 block = Box{{}, counts}.cell_at(i);
        for (int axis = 0; axis < 3; ++axis)
            block[axis] = (2 * block[axis] + 1) * lattice.full[axis] / (2 * counts[axis]);
        block[face / 2] = face % 2 == 1 ? lattice.full[face / 2] - 1 : 0;
        blocks.push_back(block);
    }
    return blocks;
}

/// The edge that a link takes unless it is told otherwise, on which the two tiles thus agree.
std::array<Index, 2> port_edge(const Lattice& lattice, const Vec3& block, int face) {
    const Edge edge = lattice.ndim == 2
                          ? square_edge(face)
                          : edge_in_slot(face, CycleTable::get().default_slot[lattice.parity(block)][face]);
    Vec3 cell{};
    for (int axis = 0; axis < 3; ++axis) cell[axis] = 2 * block[axis] + (edge.corner >> axis & 1);
    return {lattice.cell_index(cell), lattice.cell_index(cell) + lattice.cell_step[edge.axis]};
}

}  // namespace

RegionGraph build_tile(const GridView& tile, const std::vector<Index>& origin, const Whole& whole,
                       const CurveOptions& options, bool may_detach, std::int32_t* path, Outline& outline) {
    SpanningTree* const grow = row_of(choose_method(tile, options)).as<SpanningTree>();
    if (grow == nullptr) refuse("a tile needs a method that links blocks");
    Lattice lattice(tile.shape);
    lattice.set_spacing(options.spacing);
    const Vec3 corner = lattice.arrange(origin, 0), sides = lattice.arrange(whole.shape, 1);
    lattice.origin_parity = lattice.parity({corner[0] / 2, corner[1] / 2, corner[2] / 2});

    outline.cells = static_cast<std::int32_t>(volume(lattice.cells));
    std::vector<std::int32_t> port_cells;
    std::vector<std::pair<Index, int>> reserved;
    for (int face = 0; face < 2 * lattice.ndim; ++face) {
        const int axis = face / 2;
        if (corner[axis] == (face % 2 == 1 ? sides[axis] - lattice.cells[axis] : 0)) continue;
        for (const Vec3& block : port_blocks(lattice, face)) {
            ++outline.port_counts[face];
            for (const Index cell : port_edge(lattice, block, face))
                port_cells.push_back(static_cast<std::int32_t>(cell));
            // A square's edge on the border is on the cycle anyway.
            if (lattice.ndim == 3) reserved.emplace_back(lattice.block_index(block), face);
        }
    }

    Runner runner(options.execution);
    std::vector<double> deviations(whole.moments.size());
    for (std::size_t i = 0; i < deviations.size(); ++i) deviations[i] = std::sqrt(whole.moments[i].variance);
    Field field(tile, lattice, runner.part(0.04));
    Runner silent({1, {}});  // A fill value has been reported once, for the whole grid.
    field.scale_as(WholeScale(whole.survey, silent).field(), deviations);

    const Vec3 start = lattice.usual_start();
    Links links = grow(field, lattice, options, start, runner.part(0.67));
    for (const auto& [block, face] : reserved) links.reserve(block, face);
    Buffer<Code> codes = merge_cycles(std::move(links), field, lattice, options.seed, runner.part(0.11));
    for (const auto& [block, face] : reserved)
        codes[block] = CycleTable::get().without_link(codes[block], face);
    walk_merged_cycle(std::move(codes), lattice, start, path, runner.rest());
    return find_regions(field, lattice, corner, whole.moments, path, port_cells, may_detach, outline);
}

}  // namespace ddsfc::detail::tiled
