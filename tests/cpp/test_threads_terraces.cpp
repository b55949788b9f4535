// Terraces, features and the tree of islands through the public headers. These also run under the thread
// sanitizer.
#include <algorithm>
#include <numeric>

#include "check.hpp"
#include "ddsfc/features.hpp"
#include "grid_checks.hpp"

namespace {

using namespace ddsfc;
using check::Shape;

/// A hill with its top at (20, 20) and a hollow with its bottom at (40, 70), in an image of 60 by 100.
std::vector<double> hill_and_hollow() {
    std::vector<double> values;
    for (int y = 0; y < 60; ++y) {
        for (int x = 0; x < 100; ++x) {
            const auto bump = [&](int row, int column) {
                return std::max(100 - (y - row) * (y - row) - (x - column) * (x - column), 0);
            };
            values.push_back(2 * bump(20, 20) - bump(40, 70));
        }
    }
    return values;
}

void results_do_not_depend_on_the_threads() {
    for (const Shape& shape : {Shape{1, 1}, {1, 300}, {3, 2, 1}, {290, 301}, {30, 34, 141}}) {
        const Index cells = check::cells_of(shape);
        const auto values = check::patchy_noise(cells, 1);
        const GridView grid = grid_view(values.data(), shape);
        const auto results = [&](int threads) {
            CurveOptions options = check::with_method(Method::terraces);
            FeatureOptions chosen;
            options.execution.threads = chosen.execution.threads = threads;
            options.periodic = chosen.periodic = {1};
            std::vector<std::int32_t> labels(cells), islands(cells);
            const FeatureTable table = features(grid, chosen, labels.data());
            const IslandTree tree = island_tree(grid, chosen, islands.data());
            const auto layer = label_statistics(grid, labels.data(), static_cast<Index>(table.size.size()),
                                                chosen.execution);
            return std::tuple(curve(grid, options), labels, table.centroid, islands, tree.parent, layer.mean);
        };
        auto alone = results(1);
        CHECK(alone == results(4));
        std::vector<Index>&order = std::get<0>(alone), all(cells);
        std::sort(order.begin(), order.end());
        std::iota(all.begin(), all.end(), 0);
        CHECK(order == all);
    }
}

void a_hill_and_a_hollow_are_two_features_and_two_stretches() {
    const std::vector<double> values = hill_and_hollow();
    const GridView grid = grid_view(values.data(), {60, 100});
    std::vector<std::int32_t> labels(values.size());
    const FeatureTable table = features(grid, {}, labels.data());
    CHECK((table.sign == std::vector<std::int8_t>{1, -1}));
    CHECK((table.peak == std::vector<double>{200, -100}));
    CHECK((table.centroid == std::vector<double>{20, 20, 40, 70}));

    const std::vector<Index> order = curve(grid, check::with_method(Method::terraces));
    for (const double sign : {1, -1}) {
        const auto is_beyond = [&](Index cell) { return sign * values[cell] > 0; };
        const auto is_deep = [&](Index cell) { return sign * values[cell] > 50; };
        const auto first = std::find_if(order.begin(), order.end(), is_deep);
        CHECK(std::all_of(first, std::find_if(order.rbegin(), order.rend(), is_deep).base(), is_beyond));
    }
}

void the_edges_of_a_graph_say_what_is_connected() {
    const std::vector<double> values{5, 0, 0, 0, 0, 7, 6};
    const std::vector<Index> pairs{0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 0};
    FeatureOptions options;
    options.level = 1;
    std::vector<std::int32_t> labels(values.size());
    features(GraphView{{values.data(), 7}, {pairs.data(), 6}, {}}, options, labels.data());
    CHECK((labels == std::vector<std::int32_t>{2, 0, 0, 0, 0, 1, 2}));
}

void bad_arguments_are_named() {
    const std::vector<double> values(12);
    std::vector<std::int32_t> labels(12);
    CHECK(check::throws<std::invalid_argument>(
        "3 channels", [&] { features(grid_view(values.data(), {2, 2}, 3), {}, labels.data()); }));
    CHECK(check::throws<std::invalid_argument>(
        "null", [&] { features(grid_view(values.data(), {3, 4}), {}, nullptr); }));
    GraphCurveOptions options;
    options.method = Method::mst;
    CHECK(check::throws<std::invalid_argument>("nested or terraces",
                                               [&] { graph_curve({values.data(), 12}, {}, options); }));
}

}  // namespace

int main() {
    return check::run({TEST(results_do_not_depend_on_the_threads),
                       TEST(a_hill_and_a_hollow_are_two_features_and_two_stretches),
                       TEST(the_edges_of_a_graph_say_what_is_connected), TEST(bad_arguments_are_named)});
}
