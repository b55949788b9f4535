// The sizes of a mesh's cells, the places where they touch, and statistics that are weighted by size.
#include "mesh/mesh.hpp"

#include "measures/weighted.hpp"
#include "support/arrays.hpp"

namespace ddsfc::bindings {
namespace {

using Numbers = Converted<Index>;

void require_below(const Numbers& numbers, Index count) {
    const auto is_outside = [count](Index number) { return number < 0 || number >= count; };
    if (std::any_of(numbers.data(), numbers.data() + numbers.size(), is_outside)) {
        detail::refuse("a mesh names a vertex or a cell that does not exist");
    }
}

TableView vertices_of(const Converted<double>& array) {
    const TableView vertices = table_of(array);
    if (array.shape(1) != 2 && array.shape(1) != 3) detail::refuse("a vertex must have 2 or 3 coordinates");
    return vertices;
}

detail::Facets facets_of(const Numbers& offsets, const Numbers& corners, const Numbers& cells,
                         Index vertex_count) {
    require_below(corners, vertex_count);
    require_below(offsets, corners.size() + 1);
    const Index* end = offsets.data() + offsets.size();
    const bool rise = std::adjacent_find(offsets.data(), end, std::greater_equal<>()) == end;
    if (offsets.size() != cells.size() + 1 || !rise) detail::refuse("the offsets do not fit the facets");
    return {offsets.data(), corners.data(), cells.data(), cells.size()};
}

py::array sizes_of(const Converted<double>& array, const Numbers& offsets, const Numbers& corners,
                   const Numbers& cells, Index cell_count, int ndim, bool on_sphere) {
    const TableView vertices = vertices_of(array);
    const detail::Facets facets = facets_of(offsets, corners, cells, vertices.rows);
    require_below(cells, cell_count);
    return to_array(run(1, Py_None, [&](const Execution&) {
        return detail::cell_sizes(vertices, facets, cell_count, ndim, on_sphere);
    }));
}

py::tuple welding_of(const Converted<double>& array, const Numbers& edges) {
    const TableView vertices = vertices_of(array);
    require_below(edges, vertices.rows);
    const EdgeView pairs{edges.data(), edges.size() / 2};
    detail::Welding found = run(1, Py_None, [&](const Execution& how) {
        detail::Runner runner(how);
        return detail::weld(vertices, pairs, runner);
    });
    return py::make_tuple(to_array(std::move(found.first)), to_array(std::move(found.parts)),
                          to_array(std::move(found.tolerance)));
}

py::array contacts_of(const Converted<double>& array, const Converted<double>& tolerance,
                      const Numbers& offsets, const Numbers& corners, const Numbers& cells) {
    const TableView vertices = vertices_of(array);
    const detail::Facets sides = facets_of(offsets, corners, cells, vertices.rows);
    if (tolerance.size() != vertices.rows) detail::refuse("each vertex needs a tolerance");
    return to_array(run(1, Py_None, [&](const Execution& how) {
        detail::Runner runner(how);
        return detail::find_contacts(vertices, tolerance.data(), sides, runner);
    }));
}

void add_weighted(py::array_t<double, py::array::c_style>& statistics, const Converted<double>& layers,
                  const Numbers& labels, const Converted<double>& weights) {
    const TableView table = table_of(layers);
    if (statistics.ndim() != 3 || statistics.shape(0) != table.rows ||
        statistics.shape(2) != detail::measures::kStatistics || labels.size() != table.columns ||
        weights.size() != table.columns) {
        detail::refuse("the statistics, layers, labels and weights do not fit each other");
    }
    detail::measures::add_weighted(table, labels.data(), weights.data(), statistics.shape(1),
                                   statistics.mutable_data());
}

}  // namespace

void register_mesh(py::module_& module) {
    module.def("cell_sizes", &sizes_of);
    module.def("add_weighted", &add_weighted, py::arg("statistics").noconvert(), py::arg("layers"),
               py::arg("labels"), py::arg("weights"));
    module.def("weld", &welding_of);
    module.def("find_contacts", &contacts_of);
}

}  // namespace ddsfc::bindings
