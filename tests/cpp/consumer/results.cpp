// Prints what the public functions give, for comparison with Python: a line for each column, behind its name.
//
// The first argument names the function. Each input is a raw array in a file of the current folder, and a
// missing file is an empty array.
#include <cstring>
#include <ddsfc/measures.hpp>
#include <ddsfc/tracks.hpp>
#include <fstream>
#include <iostream>
#include <iterator>
#include <stdexcept>
#include <string>

namespace {

using ddsfc::Index;

template <class T = Index>
std::vector<T> load(const char* name) {
    std::ifstream file(name, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    std::vector<T> values(bytes.size() / sizeof(T));
    if (!values.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
}

template <class T>
Index size_of(const std::vector<T>& values) {
    return static_cast<Index>(values.size());
}

template <class T>
void print(const char* name, const std::vector<T>& values) {
    std::cout << name;
    for (const T value : values) std::cout << ' ' << static_cast<double>(value);
    std::cout << '\n';
}

template <class T>
void print(const char* name, T value) {
    print(name, std::vector{value});
}

struct Input {
    Input() {
        grid.data = bytes.data();
        grid.scalar = static_cast<ddsfc::Scalar>(load("scalar").at(0));
        grid.shape = load("shape");
        grid.strides = load("strides");
        grid.channels = load("channels").at(0);
        grid.channel_stride = load("channels").at(1);
        grid.mask = mask.empty() ? nullptr : mask.data();
        items = 1;
        for (const Index side : grid.shape) items *= side;
        curve = {order.data(), size_of(order), load("curve_shape"), load("periodic")};
        curve.edges = edges.empty() ? nullptr : edges.data();
        curve.edge_count = size_of(edges) / 2;
        if (!positions.empty()) curve.positions = {positions.data(), items, size_of(positions) / items};
    }

    std::vector<std::uint8_t> bytes = load<std::uint8_t>("data"), mask = load<std::uint8_t>("mask");
    std::vector<Index> order = load("order"), edges = load("edges");
    std::vector<double> positions = load<double>("positions");
    Index items;
    ddsfc::GridView grid;
    ddsfc::CurveView curve;
};

void evaluate(const Input& input) {
    ddsfc::EvaluationOptions options;
    for (const Index lag : load("max_lag")) options.max_lag = lag;
    if (!load("paper").empty()) options.form = ddsfc::Form::paper;
    const ddsfc::Evaluation found = ddsfc::evaluate(input.grid, input.curve, options);
    print("chart", found.chart);
    print("peaks", found.peaks);
    print("overlap", found.overlap);
    print("value", found.value);
    print("radial", found.radial);
    print("spread", found.spread);
    print("distance", found.distance);
    print("step", found.step);
    print("brushes", found.brushes);
    print("jumps", found.jumps);
    print("max_lag", found.max_lag);
    print("value_autocorrelation", found.value_autocorrelation);
    print("radial_autocorrelation", found.radial_autocorrelation);
}

void segments(const Input& input) {
    std::vector<std::int32_t> labels(input.items);
    const ddsfc::SegmentTable table =
        ddsfc::segment_curve(input.grid, input.curve, load("count").at(0), labels.data());
    print("labels", labels);
    print("bounds", table.bounds);
    print("size", table.size);
    print("centroid", table.centroid);
    print("mean", table.mean);
}

void features(const Input& input) {
    std::vector<std::int32_t> labels(input.items);
    const ddsfc::FeatureTable table = ddsfc::features(input.grid, {}, labels.data());
    const auto values = ddsfc::label_statistics(input.grid, labels.data(), size_of(table.size));
    print("labels", labels);
    print("sign", table.sign);
    print("peak", table.peak);
    print("peak_index", table.peak_item);
    print("prominence", table.prominence);
    print("size", table.size);
    print("centroid", table.centroid);
    print("low", table.low);
    print("high", table.high);
    print("mean", values.mean);
    print("min", values.least);
    print("max", values.greatest);
    print("std", values.deviation);
}

/// The steps are the channels of a grid of doubles.
void tracks(const Input& input) {
    std::vector<ddsfc::GridView> steps(input.grid.channels, input.grid);
    ddsfc::SeriesSurvey survey({});
    for (Index i = 0; i < size_of(steps); ++i) {
        steps[i].data = static_cast<const double*>(input.grid.data) + i * input.grid.channel_stride;
        steps[i].channels = 1;
        survey.add(steps[i]);
    }
    ddsfc::Tracker tracker(input.grid.shape, survey.options());
    std::vector<std::int32_t> labels(input.items * steps.size());
    std::vector<Index> sizes, events;
    for (Index i = 0; i < size_of(steps); ++i) {
        const ddsfc::FeatureTable found = ddsfc::features(steps[i], survey.options(), labels.data());
        tracker.add(steps[i], labels.data(), found, static_cast<double>(i));
        sizes.insert(sizes.end(), found.size.begin(), found.size.end());
    }
    const ddsfc::TrackTable table = tracker.finish();
    for (Index i = 0; i < size_of(steps); ++i) ddsfc::expand_runs(table.labels[i], &labels[i * input.items]);
    for (const ddsfc::TrackEvent& event : table.events)
        events.insert(events.end(), {event.step, event.is_merge ? 1 : 0, event.parent, event.child});
    print("labels", labels);
    print("track", table.track);
    print("step", table.step);
    print("feature", table.feature);
    print("size", sizes);
    print("velocity", table.velocity);
    print("events", events);
}

}  // namespace

int main(int count, char** arguments) try {
    const std::string function = count > 1 ? arguments[1] : "";
    const Input input;
    std::cout.precision(17);
    if (function == "evaluate") evaluate(input);
    if (function == "segments") segments(input);
    if (function == "features") features(input);
    if (function == "tracks") tracks(input);
} catch (const std::invalid_argument& error) {
    std::cerr << "invalid argument: " << error.what() << '\n';
    return 2;
} catch (...) {
    return 1;
}
