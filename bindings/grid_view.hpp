// NumPy arrays and Python options as the core's grid types.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>
#include <stdexcept>
#include <string>

#include "bindings.hpp"
#include "ddsfc/grid.hpp"

namespace ddsfc::bindings {

using Mask = std::optional<py::array_t<bool, py::array::c_style>>;

template <class T, class... Others>
Scalar scalar_of(const py::array& values) {
    if (values.dtype().equal(py::dtype::of<T>())) return grid_view<T>(nullptr, {}).scalar;
    if constexpr (sizeof...(Others) > 0) {
        return scalar_of<Others...>(values);
    } else {
        throw py::type_error("the core does not read dtype " + py::str(values.dtype()).cast<std::string>());
    }
}

/// A view of an aligned array in native byte order whose last axis holds the channels.
inline GridView view_of(const py::array& values, const Mask& mask = std::nullopt) {
    if (values.ndim() < 1) throw std::invalid_argument("the array has no channel axis");
    const py::ssize_t last = values.ndim() - 1;
    GridView grid;
    grid.data = values.data();
    grid.scalar = scalar_of<std::int8_t, std::uint8_t, std::int16_t, std::uint16_t, std::int32_t,
                            std::uint32_t, std::int64_t, std::uint64_t, float, double>(values);
    for (py::ssize_t axis = 0; axis < last; ++axis) {
        grid.shape.push_back(values.shape(axis));
        grid.strides.push_back(values.strides(axis) / values.itemsize());
    }
    grid.channels = values.shape(last);
    grid.channel_stride = values.strides(last) / values.itemsize();
    if (mask) {
        if (mask->size() * grid.channels != values.size())
            throw std::invalid_argument("the mask has another size");
        grid.mask = reinterpret_cast<const std::uint8_t*>(mask->data());
    }
    return grid;
}

}  // namespace ddsfc::bindings
