// The public entry points for grids.
#include <cstring>
#include <limits>
#include <string>

#include "common/checks.hpp"
#include "grid/arguments.hpp"
#include "grid/cycle/merge.hpp"
#include "grid/cycle/walk.hpp"
#include "grid/methods.hpp"

namespace ddsfc {
namespace {

using namespace detail;

/// Algorithm 1 of the paper, with the method's own spanning tree.
template <class Order>
Index write_unbroken_curve(const MethodRow& method, const GridView& grid, const CurveOptions& options,
                           Order* order, Runner& runner) {
    // A grid without a cycle begins at its leftover corner, so it is mirrored to put that at `start`.
    const bool mirrored = Lattice(grid.shape).all_odd();
    Lattice lattice(grid.shape, mirrored ? options.start : std::vector<Index>{});
    lattice.set_spacing(options.spacing);
    const Vec3 start = options.start.empty() ? lattice.usual_start() : lattice.locate(options.start);

    const Field field(grid, lattice, runner.part(0.04), options.scale, method.is_literal);
    Links links = method.as<SpanningTree>()(field, lattice, options, start, runner.part(0.67));
    Buffer<Code> codes = merge_cycles(std::move(links), field, lattice, options.seed, runner.part(0.11));
    return walk_merged_cycle(std::move(codes), lattice, start, order, runner.rest(), grid.mask);
}

/// Moves the cells that the mask keeps to the front, and returns their number.
template <class Order>
Index keep_cells(const std::uint8_t* mask, Order* order, Index count) {
    // The mask is read for a run at a time, or each load would wait for the store before it.
    constexpr Index kRun = 256;
    std::array<std::uint8_t, kRun> keeps;
    Order* out = order;
    for (const Order* run = order; run < order + count; run += std::min<Index>(kRun, order + count - run)) {
        const Index length = std::min<Index>(kRun, order + count - run);
        for (Index i = 0; i < length; ++i) keeps[i] = mask[run[i]];
        const auto dropped = std::count(keeps.data(), keeps.data() + length, 0);
        if (dropped == 0) {
            std::memmove(out, run, length * sizeof(Order));
            out += length;
        } else if (dropped < length) {
            for (Index i = 0; i < length; ++i) {
                *out = run[i];
                out += keeps[i] != 0 ? 1 : 0;
            }
        }
    }
    return out - order;
}

template <class Order>
Index drop_masked_cells(const std::uint8_t* mask, Order* order, Index cells, Runner& runner) {
    constexpr Index kRange = Index{1} << 18;
    std::vector<Index> counts((cells + kRange - 1) / kRange);
    runner.part(0.8).for_ranges(cells, kRange, [&](Index begin, Index end) {
        counts[begin / kRange] = keep_cells(mask, order + begin, end - begin);
    });
    Index kept = 0;
    for (Index begin = 0; begin < cells; begin += kRange) {
        std::memmove(order + kept, order + begin, counts[begin / kRange] * sizeof(Order));
        kept += counts[begin / kRange];
        runner.report(begin, cells);
    }
    return kept;
}

template <class Order>
Index write_fixed_curve(FixedCurve* write, const GridView& grid, const CurveOptions& options, Order* order,
                        Runner& runner) {
    // The grid is mirrored so that its cell (0, 0, 0) is the corner `start`.
    std::vector<Index> far = options.start;
    for (std::size_t axis = 0; axis < far.size(); ++axis) far[axis] = grid.shape[axis] - 1 - far[axis];
    const Lattice lattice(grid.shape, far);
    write(lattice, order, runner.part(grid.mask == nullptr ? 1 : 0.3));
    const Index cells = volume(lattice.cells);
    return grid.mask == nullptr ? cells : drop_masked_cells(grid.mask, order, cells, runner.rest());
}

template <class Order>
Index write_curve(const GridView& grid, const CurveOptions& options, Order* order) {
    Index cells = check_arguments(grid, options);
    if (cells > std::numeric_limits<Order>::max())
        refuse("a grid of " + std::to_string(cells) + " cells needs a 64-bit order");
    if (order == nullptr) refuse("the order pointer is null");
    Runner runner(options.execution);
    const MethodRow& method = row_of(choose_method(grid, options));
    if (FreeOrder* const write = method.as<FreeOrder>()) {
        cells = write(grid, options, order, runner);
    } else if (FixedCurve* const fixed = method.as<FixedCurve>()) {
        cells = write_fixed_curve(fixed, grid, options, order, runner);
    } else if (Lattice(grid.shape).ndim > 1) {
        cells = write_unbroken_curve(method, grid, options, order, runner);
    } else {  // A line has only one path.
        cells = write_fixed_curve(write_scanline, grid, options, order, runner);
    }
    if (cells == 0) refuse("the mask leaves out every cell");
    runner.finish();
    return cells;
}

}  // namespace

Method choose_method(const GridView& grid, const CurveOptions& options) {
    if (options.method != Method::automatic) return options.method;
    if (!options.block_size.empty()) return Method::mst;
    const bool is_plain = grid.mask == nullptr && options.labels == nullptr && options.periodic.empty();
    return is_plain || !options.start.empty() || options.seed ? Method::regions : Method::nested;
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
