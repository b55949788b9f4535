// Cutting a curve into segments, and the overlap of features with its stretches.
#include "ddsfc/segments.hpp"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>
#include <stdexcept>

#include "bindings.hpp"
#include "segments/chain.hpp"

namespace ddsfc::bindings {
namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style>;

/// A CurveView with the arrays that it points into.
struct HeldCurve {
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

std::pair<Array<Index>, Array<double>> cut(const HeldCurve* curve, const Array<float>& values, Index most,
                                           const py::object& progress) {
    if (values.ndim() != 2 || (curve && curve->view.length != values.shape(0))) {
        throw std::invalid_argument("the values must have a row for each place");
    }
    const CurveView view = curve ? curve->view : CurveView{{}, values.shape(0), {}};
    const Execution execution = interruptible(1, progress);
    Cuts cuts;
    {
        const py::gil_scoped_release released;
        cuts = cut_curve(view, values.data(), values.shape(1), most, execution);
    }
    const auto count = static_cast<py::ssize_t>(cuts.places.size());
    return {Array<Index>(count, cuts.places.data()), Array<double>(count, cuts.costs.data())};
}

/// The places and costs of the cuts between segments, given their bounds and a row of means for each.
py::tuple cut_segments(std::vector<Index> bounds, const Array<double>& means, Index most) {
    if (means.ndim() != 2 || means.shape(0) + 1 != static_cast<Index>(bounds.size()) || means.size() == 0)
        throw std::invalid_argument("the means must have a row for each segment");
    detail::Chain chain{means.shape(1), std::move(bounds), {means.data(), means.data() + means.size()}};
    const Cuts cuts = run(1, Py_None, [&](const Execution& execution) {
        detail::Runner runner(execution);
        detail::Contact contact(CurveView{{}, chain.bounds.back(), {}});
        return cut_chain(std::move(chain), most, contact, runner);
    });
    return py::make_tuple(cuts.places, cuts.costs);
}

std::vector<double> overlaps(const HeldCurve& curve, const Array<bool>& inside, Index most, Index least) {
    if (inside.size() != curve.view.length)
        throw std::invalid_argument("inside must have a flag for each place");
    const Execution execution = interruptible(1, Py_None);
    const py::gil_scoped_release released;
    return best_overlaps(curve.view, reinterpret_cast<const std::uint8_t*>(inside.data()), most, least,
                         execution);
}

}  // namespace

void register_segments(py::module_& module) {
    py::class_<HeldCurve>(module, "CurveView")
        .def(py::init<py::array, std::vector<Index>, std::vector<Index>, std::optional<Array<Index>>>());
    module.def("cut_curve", &cut);
    module.def("cut_segments", &cut_segments);
    module.def("best_overlaps", &overlaps);
}

}  // namespace ddsfc::bindings
