// NumPy arrays and Python options as the core's grid types.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.hpp"
#include "common/values.hpp"

namespace ddsfc::bindings {

using Mask = std::optional<py::array_t<bool, py::array::c_style>>;

inline Scalar scalar_of(const py::dtype& dtype) {
    for (int number = 0; number <= static_cast<int>(Scalar::float64); ++number) {
        const auto matches = [&](auto type) { return dtype.equal(py::dtype::of<decltype(type)>()); };
        if (detail::with_type(static_cast<Scalar>(number), matches)) return static_cast<Scalar>(number);
    }
    throw py::type_error("the core does not read dtype " + py::str(dtype).cast<std::string>());
}

/// A view of an aligned array in native byte order whose last axis holds the channels.
inline GridView view_of(const py::array& values, const Mask& mask = std::nullopt) {
    if (values.ndim() < 1) detail::refuse("the array has no channel axis");
    const py::ssize_t last = values.ndim() - 1;
    GridView grid;
    grid.data = values.data();
    grid.scalar = scalar_of(values.dtype());
    for (py::ssize_t axis = 0; axis < last; ++axis) {
        grid.shape.push_back(values.shape(axis));
        grid.strides.push_back(values.strides(axis) / values.itemsize());
    }
    grid.channels = values.shape(last);
    grid.channel_stride = values.strides(last) / values.itemsize();
    if (mask) {
        if (mask->size() * grid.channels != values.size()) detail::refuse("the mask has another size");
        grid.mask = reinterpret_cast<const std::uint8_t*>(mask->data());
    }
    return grid;
}

}  // namespace ddsfc::bindings
