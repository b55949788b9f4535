// Nested orders through the public headers. These also run under the thread sanitizer.
#include <cmath>
#include <random>

#include "check.hpp"
#include "ddsfc/graph.hpp"
#include "grid_checks.hpp"

namespace {

using namespace ddsfc;
using check::Shape;

bool visits(std::vector<Index> order, const std::vector<std::uint8_t>& kept) {
    std::vector<Index> expected;
    for (std::size_t cell = 0; cell < kept.size(); ++cell) {
        if (kept[cell] != 0) expected.push_back(static_cast<Index>(cell));
    }
    std::sort(order.begin(), order.end());
    return order == expected;
}

bool labels_rise(const std::vector<Index>& order, const std::vector<std::int32_t>& labels) {
    return std::is_sorted(order.begin(), order.end(),
                          [&](Index a, Index b) { return labels[a] < labels[b]; });
}

void a_grid_gives_one_order_for_every_thread_count_with_every_option() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    for (const Shape& shape : {Shape{1, 1}, {1, 300}, {3, 2, 1}, {140, 131}, {9, 34, 70}}) {
        const Index cells = check::cells_of(shape);
        const auto values = check::patchy_noise(cells, 1);
        std::vector<std::uint8_t> mask(cells, 1);
        std::vector<std::int32_t> labels(cells);
        GridView grid = grid_view(values.data(), shape);
        CurveOptions options = check::with_method(Method::nested);
        CHECK(visits(curve(grid, options), mask));

        for (Index cell = 1; cell < cells; ++cell) {
            mask[cell] = cell % 5000 < 2000 || random() % 3 == 0 ? 1 : 0;
            labels[cell] = static_cast<std::int32_t>(cell / 777 % 3);
        }
        grid.mask = mask.data();
        options.labels = labels.data();
        options.periodic = {0, 1};
        options.spacing.assign(shape.size(), 1);
        options.spacing[0] = 1e300;
        options.execution.threads = 1;
        const std::vector<Index> alone = curve(grid, options);
        options.execution.threads = 4;
        CHECK(curve(grid, options) == alone);
        CHECK(visits(alone, mask) && labels_rise(alone, labels));
    }
}

void a_graph_gives_one_order_for_every_thread_count() {
    std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    for (const Index nodes : {1, 2, 17, 20000}) {
        std::vector<double> positions(2 * nodes), values(nodes);
        std::vector<std::int32_t> labels(nodes);
        for (double& coordinate : positions) coordinate = static_cast<double>(random() % 1000);
        for (Index node = 0; node < nodes; ++node) {
            values[node] = std::sin(positions[2 * node] / 90) + positions[2 * node + 1] / 500;
            labels[node] = positions[2 * node] < 100 ? 4 : -7;
        }
        const TableView where{positions.data(), nodes, 2};
        const std::vector<Index> pairs = near_neighbours(where, {4, {}});
        CHECK(pairs == near_neighbours(where, {1, {}}));
        const EdgeView edges{pairs.data(), static_cast<Index>(pairs.size() / 2)};
        for (const TableView& given : {where, TableView{}}) {
            GraphCurveOptions options{given, labels.data(), 0.1, Scale::automatic, {1, {}}};
            const std::vector<Index> alone = graph_curve({values.data(), nodes}, edges, options);
            options.execution.threads = 4;
            CHECK(graph_curve({values.data(), nodes}, edges, options) == alone);
            CHECK(visits(alone, std::vector<std::uint8_t>(nodes, 1)) && labels_rise(alone, labels));
        }
    }
}

void a_bad_graph_is_refused() {
    const std::vector<double> values{1, 2, 3};
    const std::vector<Index> pair{0, 3};
    const auto refuses = [&](const char* words, Index nodes, EdgeView edges, TableView positions) {
        GraphCurveOptions options;
        options.positions = positions;
        return check::throws<std::invalid_argument>(
            words, [&] { graph_curve({values.data(), nodes}, edges, options); });
    };
    CHECK(refuses("edge 0 is (0, 3)", 3, {pair.data(), 1}, {}));
    CHECK(refuses("null", 3, {nullptr, 1}, {}));
    CHECK(refuses("from 1 to", 0, {}, {}));
    CHECK(refuses("positions must have a row for each of the 3 nodes", 3, {}, {values.data(), 2}));
}

}  // namespace

int main() {
    return check::run({TEST(a_grid_gives_one_order_for_every_thread_count_with_every_option),
                       TEST(a_graph_gives_one_order_for_every_thread_count), TEST(a_bad_graph_is_refused)});
}
