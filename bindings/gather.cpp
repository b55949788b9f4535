// Curve.linearize for contiguous arrays: a threaded np.take along the last axis.
#include <pybind11/numpy.h>

#include <cstring>

#include "bindings.hpp"
#include "common/checks.hpp"
#include "common/runner.hpp"

namespace ddsfc::bindings {
namespace {

template <Index kSize, class Order>
void copy_items(const std::byte* row, Index row_length, const Order* order, Index count, std::byte* out) {
    for (Index i = 0; i < count; ++i) {
        const Index cell = order[i];
        if (cell < 0 || cell >= row_length) throw std::out_of_range("the order has a cell outside the grid");
        std::memcpy(out + i * kSize, row + cell * kSize, kSize);
    }
}

template <class Order>
py::array take(const py::array& rows, const py::array_t<Order, py::array::c_style>& order) {
    if (rows.ndim() != 2 || (rows.flags() & py::array::c_style) == 0)
        detail::refuse("rows must be a C-contiguous 2D array");
    const Index size = rows.itemsize(), row_length = rows.shape(1), length = order.size();
    auto* copy = &copy_items<1, Order>;
    if (size == 2) copy = &copy_items<2, Order>;
    if (size == 4) copy = &copy_items<4, Order>;
    if (size == 8) copy = &copy_items<8, Order>;
    if (size != 1 && copy == &copy_items<1, Order>) detail::refuse("items must be 1, 2, 4 or 8 bytes long");

    py::array result(rows.dtype(), {rows.shape(0), order.size()});
    const auto* source = static_cast<const std::byte*>(rows.data());
    auto* target = static_cast<std::byte*>(result.mutable_data());
    const auto copy_range = [&, cells = order.data()](Index begin, Index end) {
        while (begin < end) {
            const Index row = begin / length;
            const Index count = std::min(end, (row + 1) * length) - begin;
            copy(source + row * row_length * size, row_length, cells + begin % length, count,
                 target + begin * size);
            begin += count;
        }
    };
    const Index items = result.size();
    run(0, Py_None,
        [&](const Execution& how) { detail::Runner(how).for_ranges(items, 1 << 19, copy_range); });
    return result;
}

}  // namespace

void register_gather(py::module_& module) {
    module.def("take", &take<std::int32_t>, py::arg("rows"), py::arg("order").noconvert());
    module.def("take", &take<std::int64_t>, py::arg("rows"), py::arg("order").noconvert());
}

}  // namespace ddsfc::bindings
