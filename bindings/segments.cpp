// Cutting a curve into segments.
#include <pybind11/stl.h>

#include "segments/stretches.hpp"
#include "segments/table.hpp"
#include "support/arrays.hpp"
#include "support/curve_view.hpp"
#include "support/layers.hpp"

namespace ddsfc::bindings {
namespace {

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

/// The bounds and the labels of the runs, and the sizes of the segments.
py::tuple runs(const Converted<Index>& given_bounds, const HeldLayers* gappy, Index most_held) {
    const std::vector<Index> bounds(given_bounds.data(), given_bounds.data() + given_bounds.size());
    detail::segments::Runs found = with_runner(1, Py_None, [&](auto& runner) {
        return detail::segments::runs_of(bounds, gappy ? &gappy->source() : nullptr, most_held, runner);
    });
    return py::make_tuple(to_array(std::move(found.bounds)), to_array(std::move(found.labels)),
                          to_array(std::move(found.sizes)));
}

}  // namespace

void register_segments(py::module_& module) {
    py::class_<HeldCurve>(module, "CurveView")
        .def(py::init<py::array, std::vector<Index>, std::vector<Index>,
                      std::optional<HeldCurve::Array<Index>>>());
    module.def("cut_layers", &cut);
    module.def("segment_runs", &runs);
    module.attr("MOST_EXACT_VALUES") = detail::segments::kMostExactValues;
}

}  // namespace ddsfc::bindings
