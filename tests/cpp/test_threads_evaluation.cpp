// The public measures and segments: threads, progress, layouts and bad arguments. Their values are compared
// with Python's by the tests in tools/embedding.
#include <algorithm>
#include <cmath>

#include "check.hpp"
#include "ddsfc/measures.hpp"
#include "ddsfc/tracks.hpp"

namespace {

using namespace ddsfc;

/// Waves with a gap, along a Hilbert curve.
struct Sample {
    Sample(Index height, Index width)
        : values(height * width), grid(grid_view(values.data(), {height, width})) {
        for (Index y = 0; y < height; ++y) {
            for (Index x = 0; x < width; ++x)
                values[y * width + x] = std::sin(float(x) / 9) * std::cos(float(y) / 7);
        }
        values[5] = std::nanf("");
        CurveOptions options;
        options.method = Method::hilbert;
        order = curve(grid, options);
        along = {order.data(), Index(order.size()), grid.shape};
    }

    std::vector<float> values;
    GridView grid;
    std::vector<Index> order;
    CurveView along;
};

std::vector<double> numbers_of(const Evaluation& found) {
    return {found.chart,  found.peaks,    found.overlap, found.value,           found.radial,
            found.spread, found.distance, found.step,    double(found.brushes), double(found.jumps)};
}

void no_result_depends_on_the_threads() {
    const Sample sample(520, 530);  // Enough for two tasks.
    const auto measures = [&](int threads) {
        return numbers_of(evaluate(sample.grid, sample.along, {8, Form::standard, {threads, {}}}));
    };
    CHECK(measures(1) == measures(3));
    const auto table = [&](int threads) {
        return segment_curve(sample.grid, sample.along, 9, nullptr, {threads, {}});
    };
    const SegmentTable one = table(1), three = table(3);
    CHECK(one.bounds == three.bounds && one.centroid == three.centroid && one.mean == three.mean);
}

void a_view_with_negative_strides_gives_the_same_results() {
    const Sample sample(40, 50);
    const std::vector<float> reversed(sample.values.rbegin(), sample.values.rend());
    GridView view = grid_view(&reversed.back(), {40, 50});
    view.strides = {-50, -1};
    CHECK(numbers_of(evaluate(view, sample.along)) == numbers_of(evaluate(sample.grid, sample.along)));
}

void the_labels_agree_with_the_table_and_leave_out_gaps() {
    const Sample sample(40, 50);
    std::vector<std::int32_t> labels(sample.values.size());
    const SegmentTable table = segment_curve(sample.grid, sample.along, 4, labels.data());
    CHECK(labels[5] == -1 && std::count(labels.begin(), labels.end(), -1) == 1);
    for (int segment = 0; segment < 4; ++segment)
        CHECK(std::count(labels.begin(), labels.end(), segment) == table.size[segment]);
}

void progress_ends_at_one_and_a_throw_cancels() {
    const Sample sample(40, 50);
    double last = 0;
    const Execution watched{1, [&](double share) { last = share; }};
    evaluate(sample.grid, sample.along, {{}, Form::standard, watched});
    CHECK(last == 1);
    last = 0;
    segment_curve(sample.grid, sample.along, 2, nullptr, watched);
    CHECK(last == 1);
    const Execution cancelled{1, [](double) { throw std::runtime_error("stop"); }};
    CHECK(check::throws<std::runtime_error>(
        "stop", [&] { evaluate(sample.grid, sample.along, {{}, Form::standard, cancelled}); }));
}

void bad_arguments_are_refused_by_name() {
    Sample sample(4, 6);
    const auto refuses = [](const char* words, const auto& action) {
        return check::throws<std::invalid_argument>(words, action);
    };
    const auto both_refuse = [&](const char* words, const GridView& data, const CurveView& along) {
        return refuses(words, [&] { evaluate(data, along); }) &&
               refuses(words, [&] { segment_curve(data, along, 2, nullptr); });
    };
    CHECK(refuses("max_lag must be at least 1",
                  [&] { evaluate(sample.grid, sample.along, {0, Form::standard, {}}); }));
    CHECK(refuses("from 1 to the curve's 24 items",
                  [&] { segment_curve(sample.grid, sample.along, 0, nullptr); }));
    CHECK(refuses("only 23 of", [&] { segment_curve(sample.grid, sample.along, 24, nullptr); }));
    CHECK(both_refuse("the curve needs (4, 6)", grid_view(sample.values.data(), {6, 4}), sample.along));
    CHECK(both_refuse("the curve needs (1, 24)", sample.grid, {sample.order.data(), 24, {24}}));

    const std::vector<double> positions(24, std::nan(""));
    CurveView placed = sample.along;
    placed.positions = {positions.data(), 24};
    CHECK(both_refuse("positions apply to a graph", sample.grid, placed));
    placed.shape = {24};
    CHECK(both_refuse("positions must be finite", grid_view(sample.values.data(), {1, 24}), placed));

    sample.order[1] = sample.order[0];
    CHECK(both_refuse("twice", sample.grid, sample.along));
    sample.order[1] = 24;
    CHECK(both_refuse("the order leaves (4, 6)", sample.grid, sample.along));

    std::vector<std::int32_t> labels(4);
    CHECK(refuses("the ends must rise", [&] { expand_runs({{1, 2}, {4, 2}}, labels.data()); }));
}

}  // namespace

int main() {
    return check::run(
        {TEST(no_result_depends_on_the_threads), TEST(a_view_with_negative_strides_gives_the_same_results),
         TEST(the_labels_agree_with_the_table_and_leave_out_gaps),
         TEST(progress_ends_at_one_and_a_throw_cancels), TEST(bad_arguments_are_refused_by_name)});
}
