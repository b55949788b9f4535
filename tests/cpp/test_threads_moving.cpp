// The moving curve through its public header. These also run under the thread sanitizer.
#include <algorithm>
#include <numeric>

#include "check.hpp"
#include "ddsfc/moving.hpp"
#include "grid_checks.hpp"

namespace {

using namespace ddsfc;
using check::Shape;
using Orders = std::vector<std::vector<std::int32_t>>;

OrderWriter append_to(Orders& orders) {
    return [&orders](Index step, const std::int32_t* order, Index length) {
        CHECK(step == static_cast<Index>(orders.size()));
        orders.emplace_back(order, order + length);
    };
}

void every_order_is_a_permutation_that_does_not_depend_on_the_threads() {
    for (const auto& [shape, steps] :
         {std::pair<Shape, Index>{{1, 1}, 1}, {{20, 31}, 35}, {{30, 34, 71}, 3}}) {
        const Index cells = check::cells_of(shape);
        const auto results = [&, sides = shape, count = steps](int threads) {
            std::vector<float> values;  // The only step in memory.
            const auto read = [&](Index step) {
                values = check::patchy_noise(cells, static_cast<unsigned>(step / 2));
                return grid_view(values.data(), sides);
            };
            MovingOptions options;
            options.execution.threads = threads;
            Orders orders;
            moving_curve(count, read, options, append_to(orders));
            return orders;
        };
        const Orders orders = results(1);
        CHECK(static_cast<Index>(orders.size()) == steps && orders == results(3));
        std::vector<std::int32_t> all(cells);
        std::iota(all.begin(), all.end(), 0);
        for (std::vector<std::int32_t> order : orders) {
            std::sort(order.begin(), order.end());
            CHECK(order == all);
        }
    }
}

void a_plateau_that_moves_along_a_chain_keeps_its_stretch() {
    constexpr Index kNodes = 600, kWidth = 60, kSteps = 20;
    std::vector<Index> pairs;
    for (Index node = 1; node < kNodes; ++node) pairs.insert(pairs.end(), {node - 1, node});
    std::vector<double> values;
    const auto read = [&](Index step) {
        values.assign(kNodes, 0);
        std::fill_n(values.begin() + 25 * step, kWidth, 1);
        return TableView{values.data(), kNodes};
    };
    Orders orders;
    moving_graph_curve(kSteps, read, {pairs.data(), kNodes - 1}, {}, {}, append_to(orders));
    std::vector<Index> starts;
    for (Index step = 0; step < kSteps; ++step) {
        const auto is_high = [&](Index node) { return 25 * step <= node && node < 25 * step + kWidth; };
        const auto first = std::find_if(orders[step].begin(), orders[step].end(), is_high);
        CHECK(std::all_of(first, first + kWidth, is_high));
        starts.push_back(first - orders[step].begin());
    }
    const auto [least, most] = std::minmax_element(starts.begin(), starts.end());
    CHECK(*most - *least <= 2);
}

void bad_arguments_are_named() {
    const std::vector<double> values(24);
    Orders orders;
    const auto refuses = [&](const char* cause, Index steps, const GridStepReader& read) {
        return check::throws<std::invalid_argument>(
            cause, [&] { moving_curve(steps, read, {}, append_to(orders)); });
    };
    const auto growing = [&](Index step) { return grid_view(values.data(), {3, 4 + step}); };
    CHECK(refuses("at least one step", 0, growing));
    CHECK(refuses("step 1 has another shape", 2, growing));
    CHECK(refuses("must not be empty", 1, {}));
    CHECK(refuses("2 channels", 1, [&](Index) { return grid_view(values.data(), {3, 4}, 2); }));
    CHECK(orders.empty());
}

}  // namespace

int main() {
    return check::run({TEST(every_order_is_a_permutation_that_does_not_depend_on_the_threads),
                       TEST(a_plateau_that_moves_along_a_chain_keeps_its_stretch),
                       TEST(bad_arguments_are_named)});
}
