// A curve's order and neighbours, as Python hands them to the core.
#pragma once

#include <pybind11/numpy.h>

#include <optional>

#include "bindings.hpp"
#include "ddsfc/segments.hpp"

namespace ddsfc::bindings {

/// A CurveView with the arrays that it points into.
struct HeldCurve {
    template <class T>
    using Array = py::array_t<T, py::array::c_style>;

    HeldCurve(py::array given_order, std::vector<Index> shape, std::vector<Index> periodic,
              std::optional<Array<Index>> given_edges)
        : order(std::move(given_order)), edges(std::move(given_edges)) {
        if (Array<std::int32_t>::check_(order)) {
            view.order = static_cast<const std::int32_t*>(order.data());
        } else if (Array<std::int64_t>::check_(order)) {
            view.order = static_cast<const std::int64_t*>(order.data());
        } else {
            throw py::type_error("the order must be a contiguous array of int32 or int64");
        }
        view.length = order.size();
        view.shape = std::move(shape);
        view.periodic = std::move(periodic);
        view.edges = edges ? edges->data() : nullptr;
        view.edge_count = edges ? edges->size() / 2 : 0;
    }

    py::array order;
    std::optional<Array<Index>> edges;
    CurveView view;
};

}  // namespace ddsfc::bindings
