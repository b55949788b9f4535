#include "evaluation/scores.hpp"

#include <numeric>

#include "measures/brushes.hpp"
#include "measures/pieces.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc::detail::evaluation {
namespace {

using namespace measures;

constexpr Index kDefaultLag = 64, kDefaultLagIn3D = 500;  // As in the paper's evaluation.
constexpr Index kColumns = 1000, kLeastWidth = 32;

/// Lag 0 counts only on a curve of one place, which has no other.
double mean_over_lags(const std::vector<double>& correlation) {
    const auto first = correlation.begin() + (correlation.size() > 1 ? 1 : 0);
    return std::accumulate(first, correlation.end(), 0.0) / static_cast<double>(correlation.end() - first);
}

Locality locality_of(const Course& course, Index max_lag, Form form, Runner& runner) {
    Locality found = course.axes > 0 ? measure_locality(course.path, max_lag, form, runner)
                                     : Locality{std::vector<double>(max_lag + 1, kNaN), kNaN, 0};
    found.jumps = course.jumps.value_or(found.jumps);
    return found;
}

}  // namespace

std::vector<std::size_t> informative(const std::vector<Layer>& layers) {
    const auto worth = [](const Layer& layer) { return int{layer.whole.count > 0} + int{layer.varies()}; };
    int best = 0;
    for (const Layer& layer : layers) best = std::max(best, worth(layer));
    std::vector<std::size_t> numbers;
    for (std::size_t number = 0; number < layers.size(); ++number) {
        if (worth(layers[number]) == best) numbers.push_back(number);
    }
    return numbers;
}

Evaluation measure_steps(const std::vector<Layer>& layers, const Course& course, std::optional<Index> max_lag,
                         Form form, Runner& runner) {
    if (layers.empty() || course.path.length < 1) refuse("there are no values to measure");
    if (max_lag && *max_lag < 1) refuse("max_lag must be at least 1, got " + std::to_string(*max_lag));
    if (form != Form::standard && form != Form::paper) refuse("the form of autocorrelation is unknown");
    const Index default_lag = course.axes == 3 && !course.is_graph ? kDefaultLagIn3D : kDefaultLag;
    Evaluation result;
    result.max_lag = std::min(max_lag.value_or(default_lag), course.path.length - 1);

    const std::vector<std::size_t> numbers = informative(layers);
    const auto count = static_cast<double>(numbers.size());
    for (const std::size_t number : numbers) {
        const Layer& layer = layers[number];
        Runner& part = runner.part(1 / (count + 1));
        const Coherence found =
            measure_coherence(layer.values, layer.whole, result.max_lag, form, part.part(0.7));
        add_to(result.value_autocorrelation, found.autocorrelation);
        result.step += found.step;
        result.brushes = std::max(result.brushes, count_brushes(layer, part.rest()));
    }
    for (double& correlation : result.value_autocorrelation) correlation /= count;
    result.step /= count;
    result.value = mean_over_lags(result.value_autocorrelation);

    Locality locality = locality_of(course, result.max_lag, form, runner.rest());
    result.radial = mean_over_lags(locality.radial);
    result.radial_autocorrelation = std::move(locality.radial);
    result.distance = locality.distance;
    result.jumps = locality.jumps;
    return result;
}

Index column_width(Index length) { return std::max(length / kColumns, kLeastWidth); }

double measure_chart(const std::vector<Layer>& layers, Runner& runner) {
    std::vector<Layer> shown;
    for (const std::size_t number : informative(layers)) {
        if (layers[number].whole.count > 0) shown.push_back(layers[number]);
    }
    if (shown.empty()) return kNaN;
    const Index length = shown[0].values.length, width = column_width(length);
    return length < width ? kNaN : variance_kept(shown, width, runner);
}

double measure_spread(const Course& course, double unit, Runner& runner) {
    const Index width = column_width(course.path.length);
    if (course.path.length < width || course.axes == 0 || unit == 0) return kNaN;
    const double side = std::pow(static_cast<double>(width), 1 / static_cast<double>(course.axes));
    return mean_column_radius(course.path, width, runner) / (unit * side);
}

Index count_jumps(const CurveView& curve) {
    const segments::Neighbours neighbours(curve);
    Index jumps = 0;
    for (Index place = 1; place < curve.length; ++place)
        jumps += neighbours.adjacent(neighbours.item_at(place - 1), neighbours.item_at(place)) ? 0 : 1;
    return jumps;
}

double mean_edge_length(const TableView& positions, const Index* edges, Index count) {
    if (count > 0 && !are_all_below(edges, 2 * count, positions.rows)) refuse("an edge ends at no node");
    double total = 0;
    Index counted = 0;
    for (Index edge = 0; edge < count; ++edge) {
        const double* const from = positions.data + edges[2 * edge] * positions.columns;
        const double* const to = positions.data + edges[2 * edge + 1] * positions.columns;
        double squares = 0;
        for (Index axis = 0; axis < positions.columns; ++axis)
            squares += (to[axis] - from[axis]) * (to[axis] - from[axis]);
        total += std::sqrt(squares);
        counted += squares > 0 ? 1 : 0;
    }
    return total / static_cast<double>(std::max<Index>(counted, 1));
}

}  // namespace ddsfc::detail::evaluation
