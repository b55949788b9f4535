// The measures of a curve, whose values and places Python gives to the core stretch by stretch.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "evaluation/matching.hpp"
#include "support/arrays.hpp"
#include "support/curve_view.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail::evaluation;
using namespace detail::measures;
using detail::refuse;

template <class T>
using Exactly = py::array_t<T, py::array::c_style>;

Signal signal_of(const py::array& values) {
    if (values.ndim() != 1 || (values.flags() & py::array::c_style) == 0)
        refuse("a signal must be contiguous");
    return {values.data(), view_of(values).scalar, values.size()};
}

/// Flat indices into `shape`, or without one a row of coordinates for each axis.
Path path_of(const py::array& places, const std::vector<Index>& shape, const std::vector<Index>& periodic) {
    if (shape.empty()) {
        if (!py::isinstance<Exactly<double>>(places) || places.ndim() != 2)
            refuse("points must be rows of float64");
        return {Coordinates{static_cast<const double*>(places.data()), places.shape(0)}, places.shape(1)};
    }
    check_cells(shape);
    for (const Index axis : periodic) {
        if (axis < 0 || axis >= static_cast<Index>(shape.size())) refuse("a periodic axis is not the grid's");
    }
    if (py::isinstance<Exactly<std::int32_t>>(places))
        return {Cells{static_cast<const std::int32_t*>(places.data()), shape, periodic}, places.size()};
    if (!py::isinstance<Exactly<std::int64_t>>(places)) refuse("cells must be contiguous int32 or int64");
    return {Cells{static_cast<const std::int64_t*>(places.data()), shape, periodic}, places.size()};
}

/// A function that gives any slice as a contiguous array, the length, and the most places to ask for at once.
using Stream = std::tuple<py::function, Index, Index>;
/// The stream of a curve's places, and the `shape` and `periodic` of `path_of`.
using PathStream = std::tuple<Stream, std::vector<Index>, std::vector<Index>>;

/// The count, the least, the greatest and the mean.
using Four = std::array<double, 4>;
using LayerStreams = std::vector<std::pair<Stream, Four>>;
/// The members of a Course.
using CourseStream = std::tuple<PathStream, Index, bool, std::optional<Index>>;

Statistics statistics_of(const Four& numbers) { return {numbers[0], numbers[1], numbers[2], numbers[3]}; }

/// Makes signals and paths of streams, and keeps the stretch alive that the core is reading. What it makes
/// may be read without the GIL, for as long as the reader and the streams live.
class Reader {
public:
    Long<Signal> signal(const Stream& stream) { return whole<Signal>(stream, &signal_of); }

    Long<Path> path(const PathStream& given) {
        return whole<Path>(std::get<0>(given), [&given](const py::array& places) {
            return path_of(places, std::get<1>(given), std::get<2>(given));
        });
    }

    std::vector<Layer> layers(const LayerStreams& given) {
        std::vector<Layer> all;
        for (const auto& [stream, statistics] : given)
            all.push_back({signal(stream), statistics_of(statistics)});
        return all;
    }

    Course course(const CourseStream& given) {
        return {path(std::get<0>(given)), std::get<1>(given), std::get<2>(given), std::get<3>(given)};
    }

private:
    template <class Stretch, class Convert>
    Long<Stretch> whole(const Stream& stream, Convert convert) {
        if (std::get<2>(stream) < 1) refuse("a stretch must hold at least one place");
        return {std::get<1>(stream), std::get<2>(stream), [this, &stream, convert](Index begin, Index end) {
                    const py::gil_scoped_acquire gil;
                    latest_ = py::none();
                    const py::array values(
                        std::get<0>(stream)(py::slice(py::int_(begin), py::int_(end), py::none())));
                    latest_ = values;
                    Stretch stretch = convert(values);
                    if (stretch.length != end - begin)
                        refuse("a stretch has another length than was asked for");
                    return stretch;
                }};
    }

    py::object latest_;
};

Form form_of(const std::string& name) { return name == "paper" ? Form::paper : Form::standard; }

std::vector<Index> edges_of(const Converted<Index>& given, Index length) {
    std::vector<Index> edges(given.data(), given.data() + given.size());
    if (edges.empty() || edges[0] < 0 || edges.back() > length || !std::is_sorted(edges.begin(), edges.end()))
        refuse("the edges must rise, and lie on the curve");
    return edges;
}

/// The four statistics, each as a row with an entry for each column.
py::object columns(const Stream& stream, const Converted<Index>& given_edges) {
    Reader reader;
    const Long<Signal> signal = reader.signal(stream);
    const std::vector<Index> edges = edges_of(given_edges, signal.length);
    std::vector<double> rows;
    for (const auto& [count, low, high, mean] :
         with_runner(0, Py_None, [&](auto& runner) { return column_statistics(signal, edges, runner); }))
        rows.insert(rows.end(), {count, low, high, mean});
    return to_array(std::move(rows))
        .reshape({given_edges.size() - 1, py::ssize_t{4}})
        .attr("T")
        .attr("copy")();
}

py::array autocorrelation(const Stream& stream, const Four& whole, Index max_lag, const std::string& form) {
    Reader reader;
    const Long<Signal> signal = reader.signal(stream);
    if (max_lag < 0) refuse("max_lag must not be negative");
    Coherence found = with_runner(0, Py_None, [&](auto& runner) {
        return measure_coherence(signal, statistics_of(whole), max_lag, form_of(form), runner);
    });
    return to_array(std::move(found.autocorrelation));
}

py::dict steps(const LayerStreams& given_layers, const CourseStream& given_course,
               std::optional<Index> max_lag, const std::string& form) {
    Reader reader;
    const std::vector<Layer> layers = reader.layers(given_layers);
    const Course course = reader.course(given_course);
    Evaluation found = with_runner(0, Py_None, [&](auto& runner) {
        return measure_steps(layers, course, max_lag, form_of(form), runner);
    });
    py::dict result;
    result["value"] = found.value;
    result["radial"] = found.radial;
    result["distance"] = found.distance;
    result["step"] = found.step;
    result["brushes"] = found.brushes;
    result["jumps"] = found.jumps;
    result["max_lag"] = found.max_lag;
    result["value_autocorrelation"] = to_array(std::move(found.value_autocorrelation));
    result["radial_autocorrelation"] = to_array(std::move(found.radial_autocorrelation));
    return result;
}

double chart(const LayerStreams& given) {
    Reader reader;
    const std::vector<Layer> layers = reader.layers(given);
    return with_runner(0, Py_None, [&](auto& runner) { return measure_chart(layers, runner); });
}

double spread(const CourseStream& given, double unit) {
    Reader reader;
    const Course course = reader.course(given);
    return with_runner(0, Py_None, [&](auto& runner) { return measure_spread(course, unit, runner); });
}

template <auto Measure>
double by_features(const HeldCurve& curve, const LayerStreams& given, FoundFeatures& found) {
    Reader reader;
    const std::vector<Layer> layers = reader.layers(given);
    return with_runner(0, Py_None, [&](auto& runner) { return Measure(curve.view, layers, found, runner); });
}

py::array centroids(const PathStream& stream, const Converted<Index>& given_bounds,
                    const Converted<Index>& labels, Index segments) {
    Reader reader;
    const Long<Path> path = reader.path(stream);
    const std::vector<Index> bounds = edges_of(given_bounds, path.length);
    if (path.length < 1 || bounds[0] != 0 || bounds.back() != path.length)
        refuse("the segments must cover the curve");
    const Index* const first = labels.data();
    if (labels.size() != given_bounds.size() - 1 || segments < 1 ||
        *std::max_element(first, first + labels.size()) >= segments)
        refuse("each stretch must have the label of a segment, or a negative one");
    py::array found = to_array(with_runner(
        1, Py_None, [&](auto& runner) { return segment_centroids(path, bounds, first, segments, runner); }));
    return found.reshape({segments, Index{found.size()} / segments});
}

}  // namespace

void register_measures(py::module_& module) {
    module.def("column_statistics", &columns);
    module.def("autocorrelation", &autocorrelation);
    module.def("measure_steps", &steps);
    module.def("measure_chart", &chart);
    module.def("measure_spread", &spread);
    module.def("measure_overlap", &by_features<measure_overlap>);
    module.def("measure_peaks", &by_features<measure_peaks>);
    module.def("segment_centroids", &centroids);
    module.def("count_jumps", [](const HeldCurve& curve) { return count_jumps(curve.view); });
    module.def("mean_edge_length", [](const Converted<double>& positions, const Converted<Index>& edges) {
        return mean_edge_length(table_of(positions), edges.data(), edges.size() / 2);
    });
    module.attr("STRETCH_LENGTH") = kStretchLength;
    py::class_<FoundFeatures>(module, "FoundFeatures").def(py::init([](Index room) {
        return FoundFeatures{room, {}};
    }));
}

}  // namespace ddsfc::bindings
