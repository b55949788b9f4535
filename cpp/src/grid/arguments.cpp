#include "grid/arguments.hpp"

#include "common/checks.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

/// Throws unless the method takes the option, which the message calls `given`.
void require_option(const MethodRow& method, const std::string& option, const std::string& given) {
    if (method.takes(option)) return;
    std::string others;
    for (const MethodRow& row : methods()) {
        if (row.takes(option)) others += (others.empty() ? "" : " or ") + row.name;
    }
    refuse(given + " cannot be honoured by " + method.name + ": only the method " + others + " takes " +
           option);
}

void check_spacing(const GridView& grid, const std::vector<double>& spacing) {
    if (spacing.size() != grid.shape.size()) {
        refuse("spacing needs one size for each axis of " + quote(grid.shape) + ", got " +
               std::to_string(spacing.size()));
    }
    for (const double size : spacing) {
        if (!(size > 0 && is_number(size))) refuse("spacing must be positive and finite, got " + quote(size));
    }
}

void check_periodic(const GridView& grid, const std::vector<int>& axes) {
    for (const int axis : axes) {
        const std::string name = "periodic axis " + std::to_string(axis);
        if (axis < 0 || axis >= static_cast<int>(grid.shape.size()))
            refuse(name + " is not an axis of the grid " + quote(grid.shape));
        if (std::count(axes.begin(), axes.end(), axis) > 1) refuse(name + " is given twice");
    }
}

void check_labels(const GridView& grid, const std::int32_t* labels, Index cells) {
    for (Index i = 0; i < cells; ++i) {
        if ((labels[i] < 0 || labels[i] >= cells) && (grid.mask == nullptr || grid.mask[i] != 0))
            refuse("labels must be classes from 0 to " + std::to_string(cells - 1) + ", got " +
                   std::to_string(labels[i]));
    }
}

void check_start(const GridView& grid, const CurveOptions& options, const MethodRow& method) {
    const std::string start = "start " + quote(options.start);
    const std::string shape = quote(grid.shape);
    require_option(method, "start", start);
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

void check_axes(const GridView& grid, const std::vector<double>& spacing, const std::vector<int>& periodic) {
    if (!spacing.empty()) check_spacing(grid, spacing);
    check_periodic(grid, periodic);
}

void check_one_channel(Index channels) {
    if (channels == 1) return;
    refuse("terraces and features follow one field, but the data has " + std::to_string(channels) +
           " channels: pass one of them, or one number made of them such as their mean or length; the method "
           "nested follows them all");
}

void check_levels(int levels) {
    if (levels < 1 || levels > 256) refuse("levels must be from 1 to 256, got " + std::to_string(levels));
}

std::array<bool, 3> wrapping_axes(const Lattice& lattice, std::size_t axes,
                                  const std::vector<int>& periodic) {
    std::vector<Index> wraps(axes);
    for (const int axis : periodic) wraps[axis] = 1;
    const Vec3 arranged = lattice.arrange(wraps, 0);
    return {arranged[0] != 0, arranged[1] != 0, arranged[2] != 0};
}

Index check_arguments(const GridView& grid, const CurveOptions& options) {
    const Index cells = check_grid(grid);
    const MethodRow& method = row_of(choose_method(grid, options));
    check_share(options.alpha, "alpha");
    if (!options.block_size.empty()) {
        const std::string size = "block_size " + quote(options.block_size);
        require_option(method, "block_size", size);
        if (options.block_size.size() != grid.shape.size())
            refuse(size + " needs one side for each axis of " + quote(grid.shape));
        for (const Index side : options.block_size) {
            if (side < 1) refuse(size + " must be at least 1 cell along each axis");
        }
    }
    if (!options.start.empty()) check_start(grid, options, method);
    check_scale(options.scale);
    check_levels(options.levels);
    if (method.method == Method::terraces) check_one_channel(grid.channels);
    check_axes(grid, options.spacing, options.periodic);
    // Where another option has ruled the method out, a message that names only these two would puzzle.
    const std::string besides = options.method == Method::automatic ? " with start, seed or block_size" : "";
    if (!options.periodic.empty()) require_option(method, "periodic", "periodic axes" + besides);
    if (options.labels != nullptr) {
        require_option(method, "labels", "labels" + besides);
        check_labels(grid, options.labels, cells);
    }
    return cells;
}

}  // namespace ddsfc::detail
