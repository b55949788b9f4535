// The public flexible Hamiltonian path: checks, the cost of a step, and why a path may not exist.
#include "ddsfc/hamiltonian.hpp"

#include "common/scale/channel.hpp"
#include "hamiltonian/partition.hpp"

namespace ddsfc {
namespace {

using namespace detail;

/// Pieces of 32 cells give the cheapest paths, but take milliseconds each in 3D, and a tenth of that in 2D.
/// Grids for which that would add up to more than about a second get pieces of 16.
Index piece_cells(const Box32& box) {
    const bool flat = std::min({box.sides[0], box.sides[1], box.sides[2]}) == 1;
    return box.cells() <= (flat ? 65536 : 4096) ? kExactCells : kExactCells / 2;
}

/// The Euclidean distance over channels, each scaled to its range. A missing value is a range from any
/// number.
StepCost value_distance(const GridValues& values, std::vector<Range> ranges) {
    return [&values, ranges = std::move(ranges)](const Cell& a, const Cell& b) {
        double sum = 0;
        for (Index channel = 0; channel < values.channels(); ++channel) {
            const double u = values.at(a, channel), v = values.at(b, channel);
            const double radius = ranges[channel].radius();
            double step = std::isfinite(u) == std::isfinite(v) ? 0 : 1;
            if (std::isfinite(u) && std::isfinite(v) && radius > 0) step = (u / 2 - v / 2) / radius;
            if (values.channels() == 1) return std::abs(step);
            sum += step * step;
        }
        return std::sqrt(sum);
    };
}

std::string why_no_path(const Box32& box, const Cell& entry, const Box32& exit_cells) {
    if (box.is_line()) {
        return "in a line of cells a path can only run from one end to the other";
    }
    const bool odd = box.cells() % 2 == 1;
    if (odd && colour(entry) == 1) {
        return "with an odd number of cells, a path must start at a cell whose coordinates have an even sum";
    }
    bool colour_fits = false;
    for_each_cell(exit_cells, [&](const Cell& cell) {
        colour_fits = colour_fits || (cell != entry && (colour(cell) == colour(entry)) == odd);
    });
    if (colour_fits) return "the grid is so narrow that every way to that face cuts off some cells";
    return std::string(
               "every step changes the parity of the coordinates' sum, and that face has no other cell ") +
           "with the parity on which the path must end";
}

}  // namespace

std::vector<Index> hamiltonian_path(const GridView& grid, const std::vector<Index>& entry,
                                    std::optional<Face> exit_face, const Execution& execution) {
    const GridValues values(grid);
    const Box32& box = values.box();
    const int dimensions = static_cast<int>(grid.shape.size());
    if (grid.mask != nullptr) refuse("a Hamiltonian path takes no mask");
    if (!std::equal(entry.begin(), entry.end(), grid.shape.begin(), grid.shape.end(),
                    [](Index at, Index side) { return 0 <= at && at < side; })) {
        refuse("entry " + quote(entry) + " is not a cell of the grid " + quote(grid.shape));
    }
    if (exit_face && (exit_face->axis < 0 || exit_face->axis >= dimensions)) {
        refuse("the grid " + quote(grid.shape) + " has no axis " + std::to_string(exit_face->axis) +
               " for an exit face");
    }

    const Cell first = to_cell(entry.data(), entry.size());
    const Box32 exit_cells =
        exit_face ? box.layer(face_of(dimensions - 1 - exit_face->axis, exit_face->high)) : box;
    std::vector<Cell> exits;
    for_each_cell(exit_cells, [&](const Cell& cell) {
        if (connectable(box, first, cell)) exits.push_back(cell);
    });
    if (exits.empty()) {
        const std::string goal = exit_face ? std::string(" to the ") + (exit_face->high ? "high" : "low") +
                                                 " face of axis " + std::to_string(exit_face->axis)
                                           : "";
        refuse("no path through the grid " + quote(grid.shape) + " leads from " + quote(entry) + goal + ": " +
               why_no_path(box, first, exit_cells));
    }

    Runner runner(execution);
    std::vector<Range> ranges(grid.channels);
    for (Index k = 0; k < grid.channels; ++k) ranges[k] = Channel(grid, k).range(runner.part(0));
    const StepCost cost = value_distance(values, std::move(ranges));
    Index done = 0;
    Partitioner partitioner(cost, piece_cells(box), [&](Index cells) {
        done += cells;
        runner.report(done, box.cells());
    });
    Path path;
    path.reserve(static_cast<std::size_t>(box.cells()));
    partitioner.append(box, first, exits, path);

    std::vector<Index> order(path.size());
    std::transform(path.begin(), path.end(), order.begin(),
                   [&](const Cell& cell) { return box.index_of(cell); });
    runner.finish();
    return order;
}

}  // namespace ddsfc
