// The moving curve, which asks Python for each step and hands it each order.
#include "ddsfc/moving.hpp"

#include "support/arrays.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

/// `read(step)` returns an array with a last axis of one channel, and `write(step, order)` gets a new array.
/// With `edges` the steps are a graph's. `common` brings the options that Python converts as for any curve.
void order_series(Index steps, const py::function& read, const py::function& write, const Mask& mask,
                  const std::optional<Converted<Index>>& edges,
                  const std::optional<Converted<double>>& positions, const CurveOptions& common, int threads,
                  const py::object& progress) {
    MovingOptions options{common.levels, nullptr, common.spacing, common.periodic, common.scale, {}};
    if (mask) options.mask = reinterpret_cast<const std::uint8_t*>(mask->data());
    const EdgeView pairs = edges ? EdgeView{edges->data(), edges->size() / 2} : EdgeView{};
    const TableView places = positions ? table_of(*positions) : TableView{};

    py::object latest;  // The array that the core is reading.
    const auto hold = [&](const py::array& values) {
        if (mask && mask->size() != values.size()) detail::refuse("the mask has another size");
        latest = values;
    };
    const auto read_grid = [&](Index step) {
        const py::gil_scoped_acquire gil;
        const py::array values = read(step);
        hold(values);
        return view_of(values);
    };
    const auto read_graph = [&](Index step) {
        const py::gil_scoped_acquire gil;
        const Converted<double> values = read(step);
        hold(values);
        return table_of(values);
    };
    const auto write_order = [&](Index step, const std::int32_t* order, Index length) {
        const py::gil_scoped_acquire gil;
        write(step, py::array_t<std::int32_t>(length, order));
    };
    run(threads, progress, [&](const Execution& how) {
        options.execution = how;
        if (edges) return moving_graph_curve(steps, read_graph, pairs, places, options, write_order);
        moving_curve(steps, read_grid, options, write_order);
    });
}

}  // namespace

void register_moving(py::module_& module) { module.def("moving_curve", &order_series); }

}  // namespace ddsfc::bindings
