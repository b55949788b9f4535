// Cutting a curve into segments, and the overlap of features with its stretches.
#include "ddsfc/segments.hpp"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <numeric>
#include <optional>
#include <stdexcept>

#include "arrays.hpp"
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
    const Execution execution = interruptible(0, progress);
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
    detail::segments::Chain chain{
        means.shape(1), std::move(bounds), {means.data(), means.data() + means.size()}};
    const Cuts cuts = run(1, Py_None, [&](const Execution& execution) {
        detail::Runner runner(execution);
        detail::segments::Touching touching(CurveView{{}, chain.bounds.back(), {}});
        return cut_chain(std::move(chain), most, touching, runner);
    });
    return py::make_tuple(cuts.places, cuts.costs);
}

const std::uint8_t* along(const HeldCurve& curve, const Array<std::uint8_t>& bytes) {
    if (bytes.size() != curve.view.length) throw std::invalid_argument("there must be a byte for each place");
    return bytes.data();
}

Index count_items(const HeldCurve& curve) {
    const std::vector<Index>& shape = curve.view.shape;
    return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
}

py::array parts(const HeldCurve& curve, const Array<std::uint8_t>& inside) {
    const std::uint8_t* flags = along(curve, inside);
    return to_array(
        run(1, Py_None, [&](auto& execution) { return connected_parts(curve.view, flags, execution); }));
}

py::array mark(const HeldCurve& curve, const Array<std::uint8_t>& heights, Index most, Index least) {
    const std::uint8_t* levels = along(curve, heights);
    const Index items = count_items(curve);
    Array<std::uint32_t> marks(items);
    run(0, Py_None, [&, out = marks.mutable_data()](auto& execution) {
        std::fill_n(out, items, 0);
        mark_features(curve.view, levels, most, least, out, execution);
    });
    return marks;
}

std::vector<double> overlaps(const HeldCurve& curve, const Array<std::uint32_t>& marks) {
    if (marks.size() != count_items(curve)) throw std::invalid_argument("there must be marks for each item");
    return run(0, Py_None,
               [&](auto& execution) { return best_overlaps(curve.view, marks.data(), execution); });
}

}  // namespace

void register_segments(py::module_& module) {
    py::class_<HeldCurve>(module, "CurveView")
        .def(py::init<py::array, std::vector<Index>, std::vector<Index>, std::optional<Array<Index>>>());
    module.def("cut_curve", &cut);
    module.def("cut_segments", &cut_segments);
    module.def("connected_parts", &parts);
    module.def("mark_features", &mark);
    module.def("best_overlaps", &overlaps);
}

}  // namespace ddsfc::bindings
