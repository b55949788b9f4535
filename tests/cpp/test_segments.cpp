// The contracts of segments.hpp that Python cannot reach. tests/measures holds the oracles.
#include <cmath>
#include <numeric>
#include <vector>

#include "check.hpp"
#include "ddsfc/segments.hpp"

namespace {

using ddsfc::Index;

std::vector<Index> scanline(Index length) {
    std::vector<Index> order(length);
    std::iota(order.begin(), order.end(), 0);
    return order;
}

void the_costs_add_up_to_the_sum_of_squares() {
    const std::vector<Index> order = scanline(6);
    const std::vector<float> values{1, 1, 4, 4, 4, 10};
    const ddsfc::Cuts cuts = ddsfc::cut_curve({order.data(), 6, {1, 6}}, values.data(), 1, 100);
    CHECK(cuts.places.size() == 5 && cuts.places[0] == 5 && cuts.places[1] == 2);
    CHECK(std::abs(std::accumulate(cuts.costs.begin(), cuts.costs.end(), 0.0) - 54) < 1e-9);
}

void a_long_curve_with_jumps_is_cut_at_its_step() {
    const Index side = 400, length = side * side;
    const std::vector<Index> order = scanline(length);
    std::vector<float> values(length);
    for (Index i = 0; i < length; ++i)
        values[i] = (i < 100 * side ? 0.0F : 50.0F) + static_cast<float>(i * 7 % 5);
    const ddsfc::Cuts cuts = ddsfc::cut_curve({order.data(), length, {side, side}}, values.data(), 1, 1);
    CHECK(cuts.places == std::vector<Index>{100 * side});
}

void parts_join_across_a_periodic_seam() {
    const std::vector<Index> order = scanline(6);
    const std::vector<std::uint8_t> inside{1, 1, 0, 0, 0, 1};
    const ddsfc::CurveView open{order.data(), 6, {1, 6}}, closed{order.data(), 6, {1, 6}, {1}};
    CHECK((ddsfc::connected_parts(open, inside.data()) == std::vector<Index>{0, 0, -1, -1, -1, 5}));
    std::vector<std::uint32_t> marks(6);
    ddsfc::mark_features(closed, inside.data(), 5, 1, marks.data());
    CHECK((marks == std::vector<std::uint32_t>{1, 1, 0, 0, 0, 1}));
    CHECK(ddsfc::best_overlaps(closed, marks.data()) == std::vector{2.0 / 3});
}

void what_does_not_fit_is_refused() {
    const std::vector<Index> order = scanline(4), edges{0, 4};
    const std::vector<float> values(4);
    const auto refuses = [&](const char* words, const ddsfc::CurveView& curve) {
        return check::throws<std::invalid_argument>(words,
                                                    [&] { ddsfc::cut_curve(curve, values.data(), 1, 1); });
    };
    CHECK(refuses("does not fit", {order.data(), 4, {1, 3}}));
    CHECK(refuses("leaves", {order.data() + 1, 3, {1, 3}}));
    CHECK(refuses("periodic", {order.data(), 4, {2, 2}, {2}}));
    CHECK(refuses("no node", {order.data(), 4, {4}, {}, edges.data(), 1}));
    CHECK(refuses("no order", {{}, 4, {2, 2}}));
}

}  // namespace

int main() {
    return check::run({TEST(the_costs_add_up_to_the_sum_of_squares),
                       TEST(a_long_curve_with_jumps_is_cut_at_its_step),
                       TEST(parts_join_across_a_periodic_seam), TEST(what_does_not_fit_is_refused)});
}
