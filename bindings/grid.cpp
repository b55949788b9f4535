// Curves over whole grids.
#include <algorithm>

#include "grid/arguments.hpp"
#include "grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using Indices = std::vector<Index>;

/// In the order of the enumeration Method.
const std::vector<std::string>& method_names() {
    static const std::vector<std::string> names{"auto",    "regions", "mst",     "context",
                                                "hilbert", "morton",  "scanline"};
    return names;
}

CurveOptions make_options(const std::string& method, double alpha, Indices block_size, Indices start,
                          std::optional<std::uint64_t> seed) {
    const auto& names = method_names();
    const auto number = std::find(names.begin(), names.end(), method) - names.begin();
    return {static_cast<Method>(number), alpha, std::move(block_size), std::move(start), seed, {}};
}

std::string check(const py::array& values, const Mask& mask, const CurveOptions& options) {
    const GridView grid = view_of(values, mask);
    detail::check_arguments(grid, options);
    return method_names()[static_cast<std::size_t>(choose_method(grid, options))];
}

template <class Order>
Index write_curve(const py::array& values, const Mask& mask, CurveOptions options,
                  py::array_t<Order, py::array::c_style>& order, int threads, const py::object& progress) {
    const GridView grid = view_of(values, mask);
    if (order.size() != detail::check_arguments(grid, options))
        throw std::invalid_argument("the order has another size");
    options.execution = interruptible(threads, progress);
    Order* const out = order.mutable_data();
    const py::gil_scoped_release released;
    return curve(grid, options, out);
}

template <class Order>
void define_curve(py::module_& module) {
    module.def("curve", &write_curve<Order>, py::arg("values"), py::arg("mask"), py::arg("options"),
               py::arg("order").noconvert(), py::arg("threads"), py::arg("progress"));
}

}  // namespace

void register_grid(py::module_& module) {
    module.attr("METHODS") = py::tuple(py::cast(method_names()));
    py::class_<CurveOptions>(module, "CurveOptions").def(py::init(&make_options));
    module.def("check", &check);
    define_curve<std::int32_t>(module);
    define_curve<std::int64_t>(module);
}

}  // namespace ddsfc::bindings
