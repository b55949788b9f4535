// Curve.linearize for contiguous arrays: a threaded np.take along the last axis.
#include <pybind11/numpy.h>

#include "bindings.hpp"
#include "common/gather.hpp"

namespace ddsfc::bindings {
namespace {

template <class Order>
py::array take(const py::array& rows, const py::array_t<Order, py::array::c_style>& order) {
    if (rows.ndim() != 2 || (rows.flags() & py::array::c_style) == 0) {
        detail::refuse("rows must be a C-contiguous 2D array");
    }
    py::array result(rows.dtype(), {rows.shape(0), order.size()});
    const detail::Rows source{static_cast<const std::byte*>(rows.data()), rows.shape(0), rows.shape(1),
                              rows.itemsize()};
    auto* target = static_cast<std::byte*>(result.mutable_data());
    run(0, Py_None,
        [&](const Execution& how) { detail::gather(source, order.data(), order.size(), target, how); });
    return result;
}

}  // namespace

void register_gather(py::module_& module) {
    module.def("take", &take<std::int32_t>, py::arg("rows"), py::arg("order").noconvert());
    module.def("take", &take<std::int64_t>, py::arg("rows"), py::arg("order").noconvert());
}

}  // namespace ddsfc::bindings
