// The public entry points for grids.
#include <limits>
#include <stdexcept>

#include "ddsfc/grid.hpp"
#include "grid/arguments.hpp"
#include "grid/fixed.hpp"
#include "grid/merge.hpp"
#include "grid/walk.hpp"

namespace ddsfc {
namespace {

using namespace detail;

/// Algorithm 1 of the paper, with the method's own spanning tree.
template <class Order>
void write_data_driven_curve(Method method, const GridView& grid, const CurveOptions& options, Order* order,
                             Runner& runner) {
    // A grid without a cycle begins at its leftover corner, so it is mirrored to put that at `start`.
    const bool mirrored = Lattice(grid.shape).all_odd();
    const Lattice lattice(grid.shape, mirrored ? options.start : std::vector<Index>{});
    const Vec3 start = options.start.empty() ? lattice.usual_start() : lattice.locate(options.start);

    runner.stage(0.04);
    const Field field(grid, lattice, runner);
    Links links = spanning_tree(method, field, lattice, options, start, runner);
    Buffer<Code> codes = merge_cycles(std::move(links), field, lattice, options.seed, runner);
    walk_merged_cycle(std::move(codes), lattice, start, order, runner);
}

/// The grid mirrored so that its cell (0, 0, 0) is the corner `start`.
Lattice lattice_from_corner(const GridView& grid, std::vector<Index> start) {
    for (std::size_t axis = 0; axis < start.size(); ++axis) start[axis] = grid.shape[axis] - 1 - start[axis];
    return Lattice(grid.shape, start);
}

template <class Order>
Index drop_masked_cells(const std::uint8_t* mask, Order* order, Index cells, Runner& runner) {
    Index kept = 0;
    for (Index i = 0; i < cells; ++i) {
        const Order cell = order[i];
        order[kept] = cell;
        kept += mask[cell] != 0 ? 1 : 0;
        if (i % (Index{1} << 20) == 0) runner.report(1);
    }
    if (kept == 0) throw std::invalid_argument("the mask leaves out every cell");
    return kept;
}

template <class Order>
Index write_curve(const GridView& grid, const CurveOptions& options, Order* order) {
    Index cells = check_arguments(grid, options);
    if (cells > std::numeric_limits<Order>::max()) {
        throw std::invalid_argument("a grid of " + std::to_string(cells) + " cells needs a 64-bit order");
    }
    if (order == nullptr) throw std::invalid_argument("the order pointer is null");
    Runner runner(options.execution);
    const Method method = choose_method(grid, options);
    if (is_fixed(method)) {
        write_fixed_curve(method, lattice_from_corner(grid, options.start), order, runner);
    } else if (Lattice(grid.shape).ndim < 2) {  // A line has only one path.
        write_fixed_curve(Method::scanline, lattice_from_corner(grid, options.start), order, runner);
    } else {
        write_data_driven_curve(method, grid, options, order, runner);
    }
    if (grid.mask != nullptr) cells = drop_masked_cells(grid.mask, order, cells, runner);
    runner.finish();
    return cells;
}

}  // namespace

Method choose_method(const GridView& /*grid*/, const CurveOptions& options) {
    if (options.method != Method::automatic) return options.method;
    return options.block_size.empty() ? Method::regions : Method::mst;
}

std::vector<Index> curve(const GridView& grid, const CurveOptions& options) {
    std::vector<Index> order(check_arguments(grid, options));
    order.resize(write_curve(grid, options, order.data()));
    return order;
}

Index curve(const GridView& grid, const CurveOptions& options, std::int32_t* order) {
    return write_curve(grid, options, order);
}

Index curve(const GridView& grid, const CurveOptions& options, std::int64_t* order) {
    return write_curve(grid, options, order);
}

}  // namespace ddsfc
