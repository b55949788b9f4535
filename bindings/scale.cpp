// The core's judgement of extreme values, for the axes of plots.
#include "common/scale/scaling.hpp"
#include "grid/field.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

std::pair<double, double> ordinary_range(const py::array& values, const Mask& mask) {
    const GridView grid = view_of(values, mask);
    detail::check_grid(grid);
    return run(0, Py_None, [&](const Execution& how) {
        detail::Runner runner(how);
        const detail::Channel channel(grid, 0);
        const detail::Lattice lattice(grid.shape);
        const detail::Range all = detail::with_type(grid.scalar, [&](auto type) {
            std::array<decltype(type), 2> ends{};
            detail::Field(grid, lattice, runner.part(0.5), Scale::linear).write_extremes(ends.data());
            return detail::Range{static_cast<double>(ends[0]), static_cast<double>(ends[1])};
        });
        if (std::isnan(all.low)) return std::pair(all.low, all.high);
        const detail::Range range =
            find_extremes(census_of(channel, runner), all, channel.sample(detail::kSample, runner)).ordinary;
        return std::pair(range.low, range.high);
    });
}

}  // namespace

void register_scale(py::module_& module) {
    py::enum_<Scale>(module, "Scale")
        .value("auto", Scale::automatic)
        .value("linear", Scale::linear)
        .value("log", Scale::log)
        .value("rank", Scale::rank);
    module.def("ordinary_range", &ordinary_range);
}

}  // namespace ddsfc::bindings
