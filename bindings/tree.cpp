// Hamiltonian paths, pyramids, trees and their curves, and Hilbert's curve through points.
#include "ddsfc/tree.hpp"

#include "ddsfc/hamiltonian.hpp"
#include "grid/hilbert_points.hpp"
#include "grid/methods.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"
#include "tree/build/pyramid.hpp"

namespace ddsfc::bindings {
namespace {

using Indices = std::vector<Index>;

Indices to_vector(const Converted<Index>& array) { return {array.data(), array.data() + array.size()}; }

py::array path(const py::array& values, const Indices& entry,
               const std::optional<std::pair<int, bool>>& exit_face, const py::object& progress) {
    const GridView grid = view_of(values);
    const auto face = exit_face ? std::optional(Face{exit_face->first, exit_face->second}) : std::nullopt;
    return to_array(
        run(1, progress, [&](const Execution& how) { return hamiltonian_path(grid, entry, face, how); }));
}

Tree from_grid(const py::array& values, const Mask& mask, double tolerance, std::optional<Index> most_bytes,
               Scale scale, const py::object& progress) {
    const GridView grid = view_of(values, mask);
    try {
        return run(1, progress, [&](const Execution& how) {
            return Tree::from_grid(grid, tolerance, how, most_bytes, scale);
        });
    } catch (const std::length_error& error) {
        py::set_error(PyExc_MemoryError, error.what());
        throw py::error_already_set();
    }
}

Tree from_points(const Converted<double>& positions, const Converted<double>& values, Index leaf_size,
                 Scale scale, const py::object& progress) {
    const TableView where = table_of(positions), what = table_of(values);
    return run(1, progress,
               [&](const Execution& how) { return Tree::from_points(where, what, leaf_size, how, scale); });
}

Tree from_leaves(const Leaves& leaves, const Converted<double>& values, const py::object& progress,
                 Scale scale) {
    const TableView table = table_of(values);
    return run(1, progress,
               [&](const Execution& how) { return Tree::from_leaves(leaves, table, how, scale); });
}

py::dict curve_of(const Tree& tree, const CurveOptions& top, bool regroup, int threads,
                  const py::object& progress) {
    TreeCurve curve = run(threads, progress, [&](const Execution& how) {
        return tree_curve(tree, {top.method, top.alpha, regroup, how});
    });
    py::dict result;
    result["origins"] = to_array(std::move(curve.leaves.origins));
    result["sizes"] = to_array(std::move(curve.leaves.sizes));
    result["values"] = to_array(std::move(curve.values));
    result["counts"] = to_array(std::move(curve.counts));
    result["input_order"] = to_array(std::move(curve.input_order));
    result["corner"] = curve.frame.corner;
    result["cell_size"] = curve.frame.cell_size;
    result["method"] = curve.method == Method::automatic ? "hamiltonian" : detail::row_of(curve.method).name;
    return result;
}

py::array cells_of(const Leaves& leaves, const py::object& progress) {
    return to_array(run(0, progress, [&](const Execution& how) { return to_grid(leaves, how); }));
}

py::array leaf_means(const Leaves& leaves, const py::array& values) {
    const GridView field = view_of(values);
    return to_array(run(0, Py_None, [&](const Execution& how) { return linearize(leaves, field, how); }));
}

py::array particle_means(const Converted<Index>& order, const Converted<Index>& counts,
                         const Converted<double>& values) {
    TreeCurve curve;
    curve.frame.corner = {0};  // Any corner says that the counts are of particles.
    curve.input_order = to_vector(order);
    curve.counts = to_vector(counts);
    const TableView table = table_of(values);
    return to_array(run(1, Py_None, [&](const Execution&) { return linearize(curve, table); }));
}

py::array hilbert_order(const Converted<double>& points) {
    const TableView table = table_of(points);
    return to_array(
        with_runner(0, Py_None, [&](auto& runner) { return detail::hilbert_order(table, runner); }));
}

py::list pyramid_of(const py::array& values) {
    const GridView grid = view_of(values);
    py::list levels;
    for (auto& [shape, means] :
         with_runner(0, Py_None, [&](auto& runner) { return detail::pyramid(grid, runner); })) {
        shape.push_back(grid.channels);
        levels.append(to_array(std::move(means)).reshape(shape));
    }
    return levels;
}

}  // namespace

void register_tree(py::module_& module) {
    py::class_<Leaves>(module, "Leaves")
        .def(py::init([](Indices shape, const Converted<Index>& origins, const Converted<Index>& sizes) {
            return Leaves{std::move(shape), to_vector(origins), to_vector(sizes)};
        }));
    py::class_<Tree>(module, "Tree")
        .def_static("from_grid", &from_grid)
        .def_static("from_points", &from_points)
        .def_static("from_leaves", &from_leaves, py::arg("leaves"), py::arg("values"), py::arg("progress"),
                    py::arg("scale") = Scale::linear)
        .def("shape", &Tree::shape)
        .def("leaf_count", &Tree::leaf_count)
        .def("depth", &Tree::depth);
    module.def("hamiltonian_path", &path);
    module.def("pyramid", &pyramid_of);
    module.def("tree_curve", &curve_of);
    module.def("to_grid", &cells_of);
    module.def("leaf_means", &leaf_means);
    module.def("particle_means", &particle_means);
    module.def("hilbert_order", &hilbert_order);
    register_mesh(module);
}

}  // namespace ddsfc::bindings
