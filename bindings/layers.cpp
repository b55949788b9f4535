// What is derived from the layers along a curve: standardized series, principal components and spread.
#include "layers.hpp"

#include "arrays.hpp"
#include "grid_view.hpp"
#include "layers/components.hpp"
#include "layers/series.hpp"

namespace ddsfc::bindings {

using namespace detail::layers;
using detail::refuse;

HeldLayers::HeldLayers(Index count, Index length, py::function stretch, py::function at)
    : stretch_(std::move(stretch)), at_(std::move(at)), source_{count, length, {}, {}} {
    if (count < 1 || length < 0) refuse("there must be at least one layer");
    source_.stretch = [this](Index begin, Index end) {
        const py::gil_scoped_acquire gil;
        latest_ = py::none();
        return hold(stretch_(py::slice(py::int_(begin), py::int_(end), py::none())), end - begin);
    };
    source_.at = [this](const std::vector<Index>& places) {
        const py::gil_scoped_acquire gil;
        return hold(at_(to_array(places)), static_cast<Index>(places.size()));
    };
}

Table HeldLayers::hold(const py::array& values, Index places) {
    if (values.ndim() != 2 || values.shape(0) != source_.count || values.shape(1) != places)
        refuse("the values must have a row for each layer and a column for each place");
    latest_ = values;
    const GridView view = view_of(values);
    return {view.data, view.scalar, view.strides[0], view.channel_stride};
}

namespace {

/// A transform, with the number of layers that it takes and the precision of its results.
struct HeldTransform {
    Transform transform;
    Index layers;
    bool is_double;
};

const std::uint8_t* bytes_of(const Mask& kept, const Source& source) {
    if (kept && kept->size() != source.length) refuse("the mask must have a flag for each place");
    return kept ? reinterpret_cast<const std::uint8_t*>(kept->data()) : nullptr;
}

/// A row for each result. In memory, the results of one place lie together.
py::object apply(const HeldTransform& held, const HeldLayers& layers, const Mask& kept) {
    const Source& source = layers.source();
    if (source.count != held.layers) refuse("the transform is one of other layers");
    const std::uint8_t* const flags = bytes_of(kept, source);
    const auto results_as = [&](auto type) -> py::object {
        py::array_t<decltype(type)> results({source.length, held.transform.width});
        with_runner(0, Py_None, [&, out = results.mutable_data()](auto& runner) {
            transform_stretch(source, 0, source.length, held.transform, flags, out, runner);
        });
        return results.attr("T");
    };
    return held.is_double ? results_as(double{}) : results_as(float{});
}

HeldTransform fit_correlation(const HeldLayers& layers, Index channels, const Mask& kept) {
    const Source& source = layers.source();
    const std::uint8_t* const flags = bytes_of(kept, source);
    const auto fit = [&](auto& runner) { return correlation(source, channels, flags, runner); };
    return {with_runner(0, Py_None, fit), source.count, false};
}

}  // namespace

void register_layers(py::module_& module) {
    module.attr("COMPONENTS") = kComponents;
    py::class_<HeldLayers>(module, "LayerSource").def(py::init<Index, Index, py::function, py::function>());
    py::class_<HeldTransform>(module, "Transform").def("apply", &apply);
    module.def("standardized",
               [](Index layers) { return HeldTransform{standardized(layers, 1), layers, false}; });
    module.def("correlation", &fit_correlation);
    module.def("spread", [](Index layers, Index channels) {
        return HeldTransform{spread(layers, channels), layers, true};
    });
}

}  // namespace ddsfc::bindings
