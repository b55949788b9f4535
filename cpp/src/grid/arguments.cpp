#include "grid/arguments.hpp"

#include <limits>
#include <sstream>
#include <stdexcept>

#include "grid/lattice.hpp"

namespace ddsfc::detail {
namespace {

std::string quote(const std::vector<Index>& numbers) {
    std::string text;
    for (const Index number : numbers) text += (text.empty() ? "" : ", ") + std::to_string(number);
    return "(" + text + (numbers.size() == 1 ? ",)" : ")");
}

[[noreturn]] void refuse(const std::string& message) { throw std::invalid_argument(message); }

Index check_grid(const GridView& grid) {
    const std::string shape = quote(grid.shape);
    if (grid.shape.size() != 2 && grid.shape.size() != 3)
        refuse("the grid must be 2D or 3D, got shape " + shape);
    if (grid.channels < 1) refuse("there must be at least one channel, got " + std::to_string(grid.channels));
    Index cells = 1;
    for (const Index side : grid.shape) {
        if (side < 1) refuse("the grid is empty: its shape is " + shape);
        if (side > (Index{1} << 56) / cells / grid.channels)
            refuse("the grid is too large: its shape is " + shape);
        cells *= side;
    }
    if (!grid.strides.empty() && grid.strides.size() != grid.shape.size()) {
        refuse("strides " + quote(grid.strides) + " do not match shape " + shape);
    }
    if (grid.data == nullptr) refuse("the grid's data pointer is null");
    return cells;
}

void check_start(const GridView& grid, const CurveOptions& options) {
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
    if (is_fixed(options.method))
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
    if (options.method < Method::automatic || options.method > Method::scanline)
        refuse("the method is unknown");
    if (!(options.alpha >= 0 && options.alpha <= 1)) {
        std::ostringstream message;
        message.precision(std::numeric_limits<double>::digits10);
        message << "alpha must be in [0, 1], got " << options.alpha;
        refuse(message.str());
    }
    if (!options.block_size.empty()) {
        const std::string size = "block_size " + quote(options.block_size);
        if (options.method != Method::mst && options.method != Method::automatic) {
            refuse(size + " was given, but only the method mst takes one");
        }
        if (options.block_size.size() != grid.shape.size())
            refuse(size + " needs one side for each axis of " + quote(grid.shape));
        for (const Index side : options.block_size) {
            if (side < 1) refuse(size + " must be at least 1 cell along each axis");
        }
    }
    if (!options.start.empty()) check_start(grid, options);
    return cells;
}

}  // namespace ddsfc::detail
