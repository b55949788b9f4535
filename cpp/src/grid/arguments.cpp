#include "grid/arguments.hpp"

#include "common/checks.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

void check_start(const GridView& grid, const CurveOptions& options, const MethodRow& method) {
    const std::string start = "start " + quote(options.start);
    const std::string shape = quote(grid.shape);
    if (options.start.size() != grid.shape.size())
        refuse(start + " needs one index for each axis of " + shape);
    bool is_inside = true;
    bool is_corner = true;
    for (std::size_t axis = 0; axis < grid.shape.size(); ++axis) {
        const Index index = options.start[axis];
        is_inside = is_inside && index >= 0 && index < grid.shape[axis];
        is_corner = is_corner && (index == 0 || index == grid.shape[axis] - 1);
    }
    if (!is_inside) refuse(start + " is outside the grid " + shape);
    const Lattice lattice(grid.shape);
    if (grid.mask != nullptr && grid.mask[lattice.cell_index(lattice.locate(options.start))] == 0) {
        refuse(start + " cannot be honoured: the mask leaves that cell out");
    }
    if (is_corner) return;
    if (method.as<FixedCurve>() != nullptr)
        refuse(start + " cannot be honoured: a fixed curve begins at a corner of " + shape);
    if (lattice.ndim == 1)
        refuse(start + " cannot be honoured: " + shape + " is a line, so the curve begins at an end");
    if (lattice.all_odd()) {
        refuse(start + " cannot be honoured: every side of " + shape +
               " is odd, so the curve begins at a corner");
    }
}

}  // namespace

Index check_arguments(const GridView& grid, const CurveOptions& options) {
    const Index cells = check_grid(grid);
    const MethodRow& method = row_of(choose_method(grid, options));
    check_share(options.alpha, "alpha");
    if (!options.block_size.empty()) {
        const std::string size = "block_size " + quote(options.block_size);
        if (!method.takes("block_size")) refuse(size + " was given, but only the method mst takes one");
        if (options.block_size.size() != grid.shape.size())
            refuse(size + " needs one side for each axis of " + quote(grid.shape));
        for (const Index side : options.block_size) {
            if (side < 1) refuse(size + " must be at least 1 cell along each axis");
        }
    }
    if (!options.start.empty()) check_start(grid, options, method);
    return cells;
}

}  // namespace ddsfc::detail
