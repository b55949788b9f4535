// The sums behind the measures, over one stretch of a curve, and the brush measure of a whole one.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "arrays.hpp"
#include "grid_view.hpp"
#include "measures/brushes.hpp"
#include "measures/sums.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail::measures;
using detail::refuse;

template <class T>
using Exactly = py::array_t<T, py::array::c_style>;

Signal signal_of(const py::array& values, double factor, double centre) {
    if (values.ndim() != 1 || (values.flags() & py::array::c_style) == 0)
        refuse("a signal must be contiguous");
    return {values.data(), view_of(values).scalar, values.size(), factor, centre};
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

/// A row for each stretch: the count, the least, the greatest and the total.
py::array summaries(const py::array& values, const Exactly<Index>& given_edges, double factor) {
    const Signal signal = signal_of(values, factor, 0);
    const std::vector<Index> edges(given_edges.data(), given_edges.data() + given_edges.size());
    if (edges.empty() || edges[0] != 0 || edges.back() != signal.length ||
        !std::is_sorted(edges.begin(), edges.end()))
        refuse("the edges must rise from 0 to the signal's length");
    std::vector<double> rows;
    for (const Summary& found :
         with_runner(0, Py_None, [&](auto& runner) { return summarize(signal, edges, runner); }))
        rows.insert(rows.end(),
                    {static_cast<double>(found.count), found.range.low, found.range.high, found.total});
    return to_array(std::move(rows)).reshape({static_cast<Index>(edges.size()) - 1, Index{4}});
}

py::tuple signal_sums(const py::array& values, double factor, double centre, Index owned, Index max_lag) {
    const Signal signal = signal_of(values, factor, centre);
    if (owned < 1 || owned > signal.length || max_lag < 0) refuse("the stretch does not hold what it owns");
    SignalSums found =
        with_runner(0, Py_None, [&](auto& runner) { return sum_signal(signal, owned, max_lag, runner); });
    return py::make_tuple(to_array(std::move(found.products)), found.steps, found.step_count);
}

py::tuple path_sums(const py::array& places, const std::vector<Index>& shape,
                    const std::vector<Index>& periodic, Index owned, const std::vector<Index>& lags,
                    double centre) {
    const Path path = path_of(places, shape, periodic);
    if (owned < 1 || owned > path.length) refuse("the stretch does not hold what it owns");
    if (lags.empty() || lags[0] < 1 || !std::is_sorted(lags.begin(), lags.end()))
        refuse("lags must rise from 1");
    PathSums found =
        with_runner(0, Py_None, [&](auto& runner) { return sum_path(path, owned, lags, centre, runner); });
    return py::make_tuple(to_array(std::move(found.products)), found.total, found.range.low, found.range.high,
                          to_array(std::move(found.distances)), found.jumps);
}

template <class Source>
py::array moments(const Source& source, Index width) {
    if (width < 1) refuse("a column must have a width");
    return to_array(
        with_runner(0, Py_None, [&](auto& runner) { return column_moments(source, width, runner); }));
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
    module.def("summarize", &summaries);
    module.def("sum_signal", &signal_sums);
    module.def("sum_path", &path_sums);
    module.def("count_brushes", [](const py::function& read, Index length, Index numbers, Index most_held) {
        return count_brushes(streamed(read, length, numbers, most_held));
    });
    module.def("signal_moments", [](const py::array& values, double factor, double centre, Index width) {
        return moments(signal_of(values, factor, centre), width);
    });
    module.def("path_moments", [](const py::array& places, const std::vector<Index>& shape, Index width) {
        return moments(path_of(places, shape, {}), width);
    });
}

}  // namespace ddsfc::bindings
