// The measures of a curve, whose values and places Python gives to the core stretch by stretch.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "measures/brushes.hpp"
#include "measures/whole.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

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
    detail::check_shape(shape, Index{1} << 50);
    if (*std::max_element(shape.begin(), shape.end()) >= Index{1} << 31)
        refuse("a side has 2^31 cells or more");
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

/// The count, the least, the greatest and the mean.
using Four = std::array<double, 4>;

Statistics statistics_of(const Four& numbers) { return {numbers[0], numbers[1], numbers[2], numbers[3]}; }
Form form_of(const std::string& name) { return name == "paper" ? Form::paper : Form::standard; }

std::vector<Index> edges_of(const Converted<Index>& given, Index length) {
    std::vector<Index> edges(given.data(), given.data() + given.size());
    if (edges.empty() || edges[0] < 0 || edges.back() > length || !std::is_sorted(edges.begin(), edges.end()))
        refuse("the edges must rise, and lie on the curve");
    return edges;
}

void check_width(Index width, Index length) {
    if (width < 1 || width > length) refuse("a chart must have at least one column");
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

py::tuple coherence(const Stream& stream, const Four& whole, Index max_lag, const std::string& form) {
    Reader reader;
    const Long<Signal> signal = reader.signal(stream);
    if (max_lag < 0) refuse("max_lag must not be negative");
    Coherence found = with_runner(0, Py_None, [&](auto& runner) {
        return measure_coherence(signal, statistics_of(whole), max_lag, form_of(form), runner);
    });
    return py::make_tuple(to_array(std::move(found.autocorrelation)), found.step);
}

py::tuple locality(const PathStream& stream, Index max_lag, const std::string& form) {
    Reader reader;
    const Long<Path> path = reader.path(stream);
    if (max_lag < 0 || max_lag >= path.length) refuse("max_lag must be below the curve's length");
    Locality found = with_runner(
        0, Py_None, [&](auto& runner) { return measure_locality(path, max_lag, form_of(form), runner); });
    return py::make_tuple(to_array(std::move(found.radial)), found.distance, found.jumps);
}

double chart(const std::vector<std::pair<Stream, Four>>& layers, Index width) {
    Reader reader;
    std::vector<Long<Signal>> signals;
    std::vector<Statistics> wholes;
    for (const auto& [stream, whole] : layers) {
        signals.push_back(reader.signal(stream));
        wholes.push_back(statistics_of(whole));
        check_width(width, signals.back().length);
    }
    return with_runner(0, Py_None,
                       [&](auto& runner) { return variance_kept(signals, wholes, width, runner); });
}

double column_radius(const PathStream& stream, Index width) {
    Reader reader;
    const Long<Path> path = reader.path(stream);
    check_width(width, path.length);
    return with_runner(0, Py_None, [&](auto& runner) { return mean_column_radius(path, width, runner); });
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

/// The signal of which `read` gives any slice as a contiguous array. `read` must outlive it.
///
/// A stretch with masked values comes as float64, whatever the others are. So all are converted to one type:
/// that of the first value, or float64 for integers of which some are missing.
StreamedSignal streamed(const py::function& read, Index length, Index numbers, Index most_held) {
    const auto stretch = [&read](Index begin, Index end) {
        return py::array(read(py::slice(py::int_(begin), py::int_(end), py::none())));
    };
    py::dtype dtype = stretch(0, std::min<Index>(length, 1)).dtype();
    if (numbers < length && dtype.kind() != 'f') dtype = py::dtype::of<double>();
    const Scalar scalar = scalar_of(dtype);
    const auto read_all = [=](const StreamedSignal::Visit& visit) {
        for (Index begin = 0; begin < length; begin += most_held) {
            const Index count = std::min(most_held, length - begin);
            const py::array values =
                py::module_::import("numpy").attr("ascontiguousarray")(stretch(begin, begin + count), dtype);
            if (values.size() != count) refuse("a stretch has another length than was asked for");
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            const void* const data = values.data();
            const py::gil_scoped_release released;
            visit(data, count);
        }
    };
    return {scalar, length, numbers, read_all, most_held};
}

}  // namespace

void register_measures(py::module_& module) {
    module.def("column_statistics", &columns);
    module.def("measure_coherence", &coherence);
    module.def("measure_locality", &locality);
    module.def("variance_kept", &chart);
    module.def("mean_column_radius", &column_radius);
    module.def("segment_centroids", &centroids);
    module.def("count_brushes", [](const py::function& read, Index length, Index numbers, Index most_held) {
        return count_brushes(streamed(read, length, numbers, most_held));
    });
}

}  // namespace ddsfc::bindings
