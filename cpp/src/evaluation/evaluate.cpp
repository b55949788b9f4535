// The public entry point for the measures, which takes a curve and its data in memory.
#include "evaluation/matching.hpp"
#include "segments/gathered.hpp"

namespace ddsfc {

Evaluation evaluate(const GridView& data, const CurveView& curve, const EvaluationOptions& options) {
    using namespace detail::evaluation;
    detail::Runner runner(options.execution);
    const detail::segments::Gathered gathered(data, curve, runner.part(0.1));
    const std::vector<Layer>& layers = gathered.layers();

    const bool is_graph = curve.shape.size() == 1;
    Course course{gathered.path(gathered.low_corner()), gathered.axes(), is_graph, std::nullopt};
    double unit = 1;
    if (is_graph) {
        course.jumps = count_jumps(curve);
        unit = course.axes > 0 ? mean_edge_length(curve.positions, curve.edges, curve.edge_count) : 0;
    }

    Evaluation result = measure_steps(layers, course, options.max_lag, options.form, runner.part(0.2));
    result.chart = measure_chart(layers, runner.part(0.05));
    result.spread = measure_spread(course, unit, runner.part(0.05));
    FoundFeatures found;
    result.overlap = measure_overlap(curve, layers, found, runner.part(0.25));
    result.peaks = measure_peaks(curve, layers, found, runner.rest());
    runner.finish();
    return result;
}

}  // namespace ddsfc
