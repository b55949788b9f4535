// What is derived from the layers along a curve, or from an ensemble's members: standardized series,
// principal components, spread, depth and outliers.
#include "support/layers.hpp"

#include "ensemble/members.hpp"
#include "layers/components.hpp"
#include "layers/series.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {

using namespace detail::ensemble;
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

/// The members of which `tables` yields arrays of shape (member, cell). It must outlive them.
Members members_of(Index count, const py::iterable& tables) {
    if (count < 2) refuse("there must be at least two members");
    return {count, [count, &tables](const Members::Visit& visit) {
                for (const py::handle table : tables) {
                    const py::array values(py::reinterpret_borrow<py::object>(table));
                    if (values.ndim() != 2 || values.shape(0) != count)
                        refuse("a table must have a row for each member");
                    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
                    const GridView view = view_of(values);
                    const py::gil_scoped_release released;
                    visit({view.data, view.scalar, view.strides[0], view.channel_stride}, view.channels);
                }
            }};
}

py::tuple arrays_of(Tally tally) {
    return py::make_tuple(to_array(std::move(tally.outside)), to_array(std::move(tally.examined)));
}

py::tuple fences(Index count, const py::iterable& tables, const std::vector<Index>& central, double factor) {
    const Members members = members_of(count, tables);
    if (!detail::are_all_below(central.data(), static_cast<Index>(central.size()), count))
        refuse("the central members must be among the members");
    return arrays_of(tally_fences(members, central, factor));
}

}  // namespace

void register_layers(py::module_& module) {
    module.attr("COMPONENTS") = kComponents;
    py::class_<HeldLayers>(module, "LayerSource").def(py::init<Index, Index, py::function, py::function>());
    py::class_<HeldTransform>(module, "Transform").def("apply", &apply);
    module.def("standardized",
               [](Index layers) { return HeldTransform{standardized(layers, 1), layers, false}; });
    module.def("correlation", &fit_correlation);
    module.def("tally_pair_bands", [](Index count, const py::iterable& tables) {
        return arrays_of(tally_pair_bands(members_of(count, tables)));
    });
    module.def("tally_fences", &fences);
    module.def("distances_from_median", [](Index count, const py::iterable& tables) {
        return to_array(distances_from_median(members_of(count, tables)));
    });
    module.def("least_outlying_distance", &least_outlying_distance);
    module.def("deviation", [](Index members) { return HeldTransform{deviation(members), members, true}; });
    module.def("spread", [](Index layers, Index channels) {
        return HeldTransform{spread(layers, channels), layers, true};
    });
}

}  // namespace ddsfc::bindings
