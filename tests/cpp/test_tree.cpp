// Trees and their curves through the public headers, and the bookkeeping of the local search.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <random>

#include "check.hpp"
#include "ddsfc/tree.hpp"
#include "tree/order/coherence.hpp"

namespace {

using ddsfc::Index;
using ddsfc::Tree;
using ddsfc::TreeCurve;
using namespace ddsfc::detail;
using namespace ddsfc::detail::tree;

std::vector<double> random_numbers(std::size_t count, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<double> numbers(count);
    for (double& number : numbers) number = static_cast<double>(random() % 100000) / 100000;
    return numbers;
}

bool is_permutation(std::vector<Index> order, Index count) {
    std::vector<Index> all(count);
    std::iota(all.begin(), all.end(), 0);
    std::sort(order.begin(), order.end());
    return order == all;
}

Index count_jumps(const std::vector<Index>& order, const std::vector<Index>& shape) {
    const Box32 grid = grid_box(shape);
    Index jumps = 0;
    for (std::size_t i = 1; i < order.size(); ++i) {
        const Cell a = grid.cell_at(order[i - 1]), b = grid.cell_at(order[i]);
        jumps +=
            static_cast<Index>(std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]) != 1);
    }
    return jumps;
}

void a_lossless_tree_reconstructs_the_data_along_a_continuous_curve() {
    for (const auto& shape : {std::vector<Index>{64, 32}, {16, 16, 16}, {22, 38}, {21, 37}, {9, 11, 13}}) {
        std::vector<float> data;
        for (const double number : random_numbers(grid_box(shape).cells(), 1))
            data.push_back(number > 0.96 ? 1 : 0);
        const auto grid = ddsfc::grid_view(data.data(), shape);
        const Tree tree = Tree::from_grid(grid, 0);
        const TreeCurve curve = ddsfc::tree_curve(tree);
        const std::vector<Index> order = ddsfc::to_grid(curve.leaves);
        const std::vector<double> signal = ddsfc::reconstruct(curve);
        CHECK(tree.shape() == shape && tree.leaf_count() == static_cast<Index>(curve.values.size()));
        CHECK(curve.values.size() < data.size() && signal.size() == data.size());
        CHECK(is_permutation(order, static_cast<Index>(data.size())) && count_jumps(order, shape) == 0);
        for (std::size_t i = 0; i < order.size(); ++i) CHECK(signal[i] == data[order[i]]);
        CHECK(ddsfc::linearize(curve.leaves, grid) == curve.values);
    }
}

void the_leaves_of_a_curve_make_the_same_tree_again() {
    std::vector<double> data = random_numbers(std::size_t{2} * 13 * 21, 2);
    std::partial_sum(data.begin(), data.end(), data.begin());
    const TreeCurve first =
        ddsfc::tree_curve(Tree::from_grid(ddsfc::grid_view(data.data(), {13, 21}, 2), 0.09));
    const ddsfc::TableView values{first.values.data(), static_cast<Index>(first.counts.size()), 2};
    const TreeCurve second = ddsfc::tree_curve(Tree::from_leaves(first.leaves, values));
    CHECK(values.rows > 20 && is_permutation(second.input_order, values.rows));
    CHECK(ddsfc::linearize(second, values) == second.values);
}

void particles_are_permuted_and_empty_leaves_have_no_value() {
    const std::vector<double> positions = random_numbers(900, 3), values = random_numbers(300, 4);
    const TreeCurve curve =
        ddsfc::tree_curve(Tree::from_points({positions.data(), 300, 3}, {values.data(), 300}));
    const std::vector<double> again = ddsfc::linearize(curve, {values.data(), 300});
    CHECK(is_permutation(curve.input_order, 300) && curve.counts.size() > 300);
    auto particle = curve.input_order.begin();
    for (std::size_t leaf = 0; leaf < curve.counts.size(); ++leaf) {
        CHECK(std::isnan(curve.values[leaf]) == (curve.counts[leaf] == 0));
        if (curve.counts[leaf] == 0) continue;
        const double x = (positions[3 * *particle] - curve.frame.corner[0]) / curve.frame.cell_size;
        const auto low = static_cast<double>(curve.leaves.origins[3 * leaf + 2]);
        CHECK(low <= x && x <= low + static_cast<double>(curve.leaves.sizes[leaf]));
        CHECK(curve.values[leaf] == values[*particle++] && again[leaf] == curve.values[leaf]);
    }
}

/// Coherence by its definition, for items of one feature that lie between two endless zeros.
double coherence_by_definition(const Coherence& line, const std::vector<double>& features,
                               const std::vector<double>& counts, const Scales& scales) {
    double sum = 0;
    const int size = static_cast<int>(counts.size());
    for (const double scale : scales) {
        const auto weighted = [&](int place) {
            return features[line.item_at(place)] * (1 - std::exp(-counts[line.item_at(place)] / scale));
        };
        for (int a = 0; a < size; ++a) {
            double gap = 0;
            for (int b = a + 1; b < size; gap += counts[line.item_at(b++)])
                sum += weighted(a) * weighted(b) * std::exp(-gap / scale);
        }
    }
    return sum;
}

void check_gains_of_random_moves(unsigned seed) {
    std::mt19937 random(seed);
    std::vector<double> features = random_numbers(60, seed + 1), counts(60);
    for (double& count : counts) count = static_cast<double>(random() % 4);
    features.front() = features.back() = 0;
    counts.front() = counts.back() = 1;
    const Scales scales{3, 20};
    Coherence line(features, 1, counts, scales);
    for (int trial = 0; trial < 200; ++trial) {
        std::array<int, 4> cuts{};
        for (int& cut : cuts) cut = 1 + static_cast<int>(random() % 59);
        std::sort(cuts.begin(), cuts.end());
        Move move{cuts[0], cuts[3]};
        for (const int piece : {2, trial % 2, 1 - trial % 2})
            move.add(cuts[piece], cuts[piece + 1], random() % 2 == 0);
        const double expected = coherence_by_definition(line, features, counts, scales) + line.gain(move);
        line.apply(move);
        CHECK(std::abs(coherence_by_definition(line, features, counts, scales) - expected) < 1e-3);
    }
}

void the_gain_of_a_move_is_the_change_in_coherence() {
    for (const unsigned seed : {5U, 7U}) check_gains_of_random_moves(seed);
}

void bad_arguments_are_refused() {
    using Error = std::invalid_argument;
    const std::vector<double> data = random_numbers(6, 7);
    const auto grid = ddsfc::grid_view(data.data(), {2, 3});
    const Tree tree = Tree::from_grid(grid);
    ddsfc::TreeCurveOptions jumping, local;
    jumping.method = ddsfc::Method::morton;
    local.alpha = 1.5;
    CHECK(check::throws<Error>("morton", [&] { ddsfc::tree_curve(tree, jumping); }));
    CHECK(check::throws<Error>("1.5", [&] { ddsfc::tree_curve(tree, local); }));
    CHECK(check::throws<Error>("null", [&] { Tree::from_grid(ddsfc::grid_view<float>(nullptr, {2, 3})); }));
    CHECK(check::throws<Error>("(1, 6)", [&] { Tree::from_points({data.data(), 1, 6}, {data.data(), 1}); }));
    CHECK(check::throws<Error>("3 particles",
                               [&] { Tree::from_points({data.data(), 3, 2}, {data.data(), 2}); }));
    CHECK(check::throws<Error>("an origin for each", [&] { ddsfc::to_grid({{2, 2}, {0}, {2}}); }));
    CHECK(
        check::throws<Error>("(3, 2)", [&] { ddsfc::linearize(ddsfc::Leaves{{3, 2}, {0, 0}, {4}}, grid); }));
    CHECK(check::throws<Error>("a field",
                               [&] { ddsfc::linearize(ddsfc::tree_curve(tree), {data.data(), 6}); }));
}

}  // namespace

int main() {
    return check::run({
        TEST(a_lossless_tree_reconstructs_the_data_along_a_continuous_curve),
        TEST(the_leaves_of_a_curve_make_the_same_tree_again),
        TEST(particles_are_permuted_and_empty_leaves_have_no_value),
        TEST(the_gain_of_a_move_is_the_change_in_coherence),
        TEST(bad_arguments_are_refused),
    });
}
