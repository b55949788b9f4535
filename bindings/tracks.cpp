// The survey of a series, and the tracker that links its features.
#include "ddsfc/tracks.hpp"

#include "support/arrays.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

void add_step(Tracker& tracker, const py::array& values, const Mask& mask, const py::dict& found,
              double time) {
    const GridView step = view_of(values, mask);
    const auto labels = found["labels"].cast<Converted<std::int32_t>>();
    if (labels.size() != detail::check_grid(step)) detail::refuse("the labels have another size");
    FeatureTable table;
    table.sign = found["sign"].cast<std::vector<std::int8_t>>();
    table.prominence = found["prominence"].cast<std::vector<double>>();
    run(1, py::none(), [&](const Execution& how) { tracker.add(step, labels.data(), table, time, how); });
}

py::dict finish(Tracker& tracker, int threads, const py::object& progress) {
    TrackTable table = run(threads, progress, [&](const Execution& how) { return tracker.finish(how); });
    std::vector<Index> events;
    for (const TrackEvent& event : table.events)
        events.insert(events.end(), {event.step, event.is_merge ? 1 : 0, event.parent, event.child});
    py::list runs;
    for (LabelRuns& own : table.labels)
        runs.append(py::make_tuple(to_array(std::move(own.label)), to_array(std::move(own.end))));
    const std::vector<Index> shape{static_cast<Index>(table.track.size()), table.axes};
    py::dict result;
    result["track"] = to_array(std::move(table.track));
    result["step"] = to_array(std::move(table.step));
    result["feature"] = to_array(std::move(table.feature));
    result["centre"] = to_array(std::move(table.centre)).reshape(shape);
    result["velocity"] = to_array(std::move(table.velocity)).reshape(shape);
    result["events"] = to_array(std::move(events)).reshape({-1, 4});
    result["runs"] = runs;
    return result;
}

}  // namespace

void register_tracks(py::module_& module) {
    py::class_<SeriesSurvey>(module, "SeriesSurvey")
        .def(py::init<FeatureOptions>())
        .def("add",
             [](SeriesSurvey& survey, const py::array& values, const Mask& mask, int threads) {
                 const GridView step = view_of(values, mask);
                 run(threads, py::none(), [&](Execution how) {
                     how.warn = nullptr;  // Finding the features warns of the same fill values.
                     survey.add(step, how);
                 });
             })
        .def("options", &SeriesSurvey::options);
    py::class_<Tracker>(module, "Tracker")
        .def(py::init<const std::vector<Index>&, const FeatureOptions&>())
        .def_static("on_graph",
                    [](Index nodes, const std::optional<Converted<double>>& positions,
                       const FeatureOptions& options) {
                        return Tracker(nodes, positions ? table_of(*positions) : TableView{}, options);
                    })
        .def("add", &add_step)
        .def("finish", &finish);
}

}  // namespace ddsfc::bindings
