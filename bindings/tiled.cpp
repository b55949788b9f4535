// What the tasks of ddsfc.tiled call.
#include "grid/tiled/steps.hpp"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <stdexcept>

#include "grid/arguments.hpp"
#include "grid/tiled/tile.hpp"
#include "grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using Steps = py::array_t<std::uint8_t, py::array::c_style>;

Steps encode(const py::array_t<std::int32_t, py::array::c_style>& path, const detail::Strides& strides) {
    Steps steps(path.size() / 2);
    std::uint8_t* const out = steps.mutable_data();
    {
        const py::gil_scoped_release released;
        detail::encode_steps(path.data(), path.size(), strides, out);
    }
    return steps;
}

template <class Order>
void decode(const Steps& steps, const detail::Strides& strides, Index start, Index first,
            py::array_t<Order, 0>& out) {
    if (out.ndim() != 1 || first < 0 || (first + out.size()) / 2 > steps.size())
        throw std::invalid_argument("the cells asked for are not on the path");
    Order* const cells = out.mutable_data();
    const Index out_step = out.strides(0) / out.itemsize();
    const py::gil_scoped_release released;
    detail::decode_steps(steps.data(), strides, start, first, out.size(), cells, out_step);
}

template <class Order>
void define_decode(py::module_& module) {
    module.def("decode_steps", &decode<Order>, py::arg("steps"), py::arg("strides"), py::arg("start"),
               py::arg("first"), py::arg("out").noconvert());
}

py::array necks(const Steps& steps, Index cells, Index least) {
    if (cells / 2 != steps.size()) throw std::invalid_argument("the steps are of another path");
    std::vector<std::array<Index, 2>> found;
    {
        const py::gil_scoped_release released;
        found = detail::find_necks(steps.data(), cells, least);
    }
    const std::vector<py::ssize_t> shape{static_cast<py::ssize_t>(found.size()), 2};
    return py::array_t<Index>(shape, found.empty() ? nullptr : found[0].data());
}

std::vector<Index> places(const py::array_t<std::int32_t, py::array::c_style>& path,
                          const std::vector<std::int32_t>& wanted) {
    const py::gil_scoped_release released;
    return detail::places_on_path(path.data(), path.size(), wanted);
}

py::tuple tile_cycle(const py::array& values, const Mask& mask, CurveOptions options,
                     std::vector<Index> origin, const std::vector<std::array<double, 3>>& statistics,
                     const std::vector<std::tuple<std::vector<Index>, int, bool>>& ports, int threads) {
    const GridView grid = view_of(values, mask);
    detail::Tile tile{std::move(origin), {}, {}};
    for (const auto& [low, high, deviation] : statistics) tile.statistics.push_back({low, high, deviation});
    for (const auto& [cell, axis, high] : ports) tile.ports.push_back({cell, axis, high});
    options.execution = interruptible(threads, Py_None);
    py::array_t<std::int32_t> order(detail::check_arguments(grid, options));
    std::int32_t* const out = order.mutable_data();
    std::vector<std::array<Index, 2>> edges;
    {
        const py::gil_scoped_release released;
        edges = detail::tile_cycle(grid, options, tile, out);
    }
    return py::make_tuple(order, edges);
}

}  // namespace

void register_tiled(py::module_& module) {
    module.def("encode_steps", &encode);
    module.def("tile_cycle", &tile_cycle);
    module.def("find_necks", &necks);
    module.def("places_on_path", &places);
    define_decode<std::int32_t>(module);
    define_decode<std::int64_t>(module);
}

}  // namespace ddsfc::bindings
