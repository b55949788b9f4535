// Curves through graphs.
#include "ddsfc/graph.hpp"

#include <pybind11/stl.h>

#include "support/arrays.hpp"

namespace ddsfc::bindings {
namespace {

py::array order_of(const Converted<double>& values, const Converted<Index>& edges,
                   const std::optional<Converted<double>>& positions,
                   const std::optional<Converted<std::int32_t>>& labels, const CurveOptions& common,
                   int threads, const py::object& progress) {
    const TableView table = table_of(values);
    if (labels && labels->size() != table.rows) detail::refuse("the labels have another size");
    GraphCurveOptions options{positions ? table_of(*positions) : TableView{},
                              labels ? labels->data() : nullptr,
                              common.alpha,
                              common.scale,
                              {},
                              common.method,
                              common.levels};
    const EdgeView pairs{edges.data(), edges.size() / 2};
    return to_array(run(threads, progress, [&](const Execution& how) {
        options.execution = how;
        return graph_curve(table, pairs, options);
    }));
}

py::array neighbours_of(const Converted<double>& positions, int threads, const py::object& progress) {
    const TableView table = table_of(positions);
    return to_array(
        run(threads, progress, [&](const Execution& how) { return near_neighbours(table, how); }));
}

}  // namespace

void register_graph(py::module_& module) {
    module.def("graph_curve", &order_of);
    module.def("near_neighbours", &neighbours_of);
}

}  // namespace ddsfc::bindings
