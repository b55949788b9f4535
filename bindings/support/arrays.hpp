// Conversions between NumPy's arrays and the core's tables and vectors, and calls on them.
#pragma once

#include <pybind11/numpy.h>

#include <memory>

#include "bindings.hpp"
#include "common/checks.hpp"
#include "common/runner.hpp"

namespace ddsfc::bindings {

/// Any array, converted if need be.
template <class T>
using Converted = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// A flat array that takes over the vector's memory.
template <class T>
py::array_t<T> to_array(std::vector<T> items) {
    auto owned = std::make_unique<std::vector<T>>(std::move(items));
    const py::capsule owner(owned.get(), [](void* vector) { delete static_cast<std::vector<T>*>(vector); });
    const std::vector<T>& kept = *owned.release();
    return py::array_t<T>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
}

inline TableView table_of(const Converted<double>& array) {
    if (array.ndim() != 2) detail::refuse("a table must have 2 axes");
    return {array.data(), array.shape(0), array.shape(1)};
}

/// Returns `work(runner)`, run without the GIL.
template <class Work>
auto with_runner(int threads, py::handle progress, const Work& work) {
    return run(threads, progress, [&](const Execution& execution) {
        detail::Runner runner(execution);
        return work(runner);
    });
}

}  // namespace ddsfc::bindings
