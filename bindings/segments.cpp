// Cutting a curve into segments, and the overlap of features with its stretches.
#include "ddsfc/segments.hpp"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <numeric>
#include <optional>
#include <stdexcept>

#include "segments/humps.hpp"
#include "segments/stretches.hpp"
#include "support/arrays.hpp"
#include "support/layers.hpp"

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

/// The places and the costs of the cuts. Without a curve, any neighbours may merge.
py::tuple cut(const HeldCurve* curve, const HeldLayers& layers, Index channels, bool by_components,
              Index most, Index stretch_length, Index kept_cuts, bool skips_missing,
              const py::object& progress) {
    const CurveView view = curve ? curve->view : CurveView{{}, layers.source().length, {}};
    Cuts cuts = with_runner(0, progress, [&](detail::Runner& runner) {
        Cuts found = detail::segments::cut_layers(view, layers.source(), channels, by_components, most,
                                                  {stretch_length, kept_cuts, skips_missing}, runner);
        runner.finish();
        return found;
    });
    return py::make_tuple(to_array(std::move(cuts.places)), to_array(std::move(cuts.costs)));
}

const std::uint8_t* along(const HeldCurve& curve, const Array<std::uint8_t>& bytes) {
    if (bytes.size() != curve.view.length) throw std::invalid_argument("there must be a byte for each place");
    return bytes.data();
}

Index count_items(const HeldCurve& curve) {
    const std::vector<Index>& shape = curve.view.shape;
    return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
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

using detail::segments::NestedFeatures;

NestedFeatures nested_features(const HeldCurve& curve, const Array<std::uint8_t>& heights, Index least) {
    const std::uint8_t* levels = along(curve, heights);
    return with_runner(0, Py_None,
                       [&](auto& runner) { return NestedFeatures(curve.view, levels, least, runner); });
}

std::vector<double> qualities(const NestedFeatures& features, const HeldCurve& curve,
                              const std::vector<std::uint8_t>& column_heights, Index width) {
    return with_runner(0, Py_None, [&](auto& runner) {
        return features.qualities(curve.view, column_heights, width, runner);
    });
}

}  // namespace

void register_segments(py::module_& module) {
    py::class_<HeldCurve>(module, "CurveView")
        .def(py::init<py::array, std::vector<Index>, std::vector<Index>, std::optional<Array<Index>>>());
    py::class_<NestedFeatures>(module, "NestedFeatures")
        .def(py::init(&nested_features))
        .def("qualities", &qualities)
        .def_property_readonly("nbytes", &NestedFeatures::bytes);
    module.def("cut_layers", &cut);
    module.def("mark_features", &mark);
    module.def("best_overlaps", &overlaps);
}

}  // namespace ddsfc::bindings
