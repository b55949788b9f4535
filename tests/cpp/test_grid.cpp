#include <algorithm>
#include <limits>
#include <set>

#include "check.hpp"
#include "grid/cycle/merge.hpp"
#include "grid/cycle/walk.hpp"
#include "grid/methods.hpp"
#include "grid/mst/bricks.hpp"
#include "grid/mst/bucket_queue.hpp"
#include "grid_checks.hpp"

namespace {

using namespace ddsfc;
using check::Shape;

constexpr std::array kContinuous{Method::regions, Method::mst, Method::context, Method::hilbert};

void check_paths(const Shape& shape, unsigned seed) {
    const auto values = check::patchy_noise(check::cells_of(shape), seed);
    for (const Method method : kContinuous) {
        CHECK(
            check::is_hamiltonian(curve(grid_view(values.data(), shape), check::with_method(method)), shape));
    }
}

void every_small_shape_gives_a_hamiltonian_path() {
    for (Index z = 1; z <= 6; ++z) {
        for (Index y = 1; y <= 6; ++y) {
            for (Index x = 1; x <= 7; ++x) check_paths({z, y, x}, 1);
        }
    }
}

void shapes_that_cross_chunk_borders_give_a_hamiltonian_path() {
    for (const Shape& shape : {Shape{259, 531}, {2, 2051}, {67, 19, 261}, {5, 131, 66}, {133, 2, 3}})
        check_paths(shape, 2);
}

void channels_missing_values_masks_and_seeds_work_together() {
    const Shape shape{9, 21, 15};
    const Index cells = check::cells_of(shape);
    auto values = check::patchy_noise(3 * cells, 3);
    for (Index i = 0; i < 3 * cells; i += 17) values[i] = std::numeric_limits<float>::quiet_NaN();
    std::vector<std::uint8_t> mask(cells);
    std::vector<Index> kept;
    for (Index i = 0; i < cells; ++i) {
        mask[i] = i % 5 != 1;
        if (mask[i] != 0) kept.push_back(i);
    }
    GridView grid = grid_view(values.data(), shape, 3);
    grid.mask = mask.data();
    for (const Method method : kContinuous) {
        CurveOptions options = check::with_method(method);
        options.start = {0, 0, 0};
        options.seed = 4;
        std::vector<Index> order = curve(grid, options);
        CHECK(order.front() == 0);
        std::sort(order.begin(), order.end());
        CHECK(order == kept);
    }
}

void both_widths_of_order_agree() {
    const Shape shape{10, 33, 20};
    const auto values = check::patchy_noise(check::cells_of(shape), 5);
    std::vector<std::int32_t> narrow(values.size());
    CHECK(curve(grid_view(values.data(), shape), {}, narrow.data()) == check::cells_of(shape));
    CHECK(std::equal(narrow.begin(), narrow.end(), curve(grid_view(values.data(), shape)).begin()));
}

/// A small grid is walked as if it were the far corner of one with 2^60 cells.
void cell_indices_beyond_32_bits_are_exact() {
    const Shape shape{7, 30, 41};
    const auto values = check::patchy_noise(check::cells_of(shape), 6);
    const GridView grid = grid_view(values.data(), shape);
    detail::Runner runner({});
    detail::Lattice lattice(shape);
    const detail::Field field(grid, lattice, runner);
    auto links = detail::merge_regions(field, lattice, {}, {}, runner);
    auto codes = detail::merge_cycles(std::move(links), field, lattice, {}, runner);
    lattice.cell_step = {1, Index{1} << 20, Index{1} << 40};
    lattice.cell_origin = Index{1} << 59;
    std::vector<Index> order(values.size());
    detail::walk_merged_cycle(std::move(codes), lattice, {}, order.data(), runner);

    const std::vector<Index> small = curve(grid, check::with_method(Method::regions));
    for (std::size_t i = 0; i < small.size(); ++i) {
        CHECK(order[i] == lattice.cell_index({small[i] % 41, small[i] / 41 % 30, small[i] / 41 / 30}));
    }
}

void the_bucket_queue_gives_the_least_weight_and_the_oldest_among_equals() {
    struct Scale {
        float weight(std::uint32_t id) const { return weights[id]; }
        static int bucket(float weight) { return static_cast<int>(16 * std::min(weight, 1.0F)); }
        std::vector<float> weights;
    };
    for (const unsigned levels : {1U, 7U, 300U, 100000U}) {
        std::mt19937 random(levels);
        constexpr std::uint32_t kPushes = 20000;
        Scale scale;
        detail::BucketQueue<std::uint32_t, Scale> queue(scale, 17, kPushes);
        std::set<std::pair<float, std::uint32_t>> expected;
        for (std::uint32_t id = 0; id < kPushes || !expected.empty();) {
            // Once half of them have piled up, some of the others belong too deep in the stack.
            if (id < kPushes && ((levels > 7 && id < kPushes / 2) || expected.empty() || random() % 5 < 3)) {
                const float share = static_cast<float>(random() % levels) / static_cast<float>(levels);
                const float weight = scale.weights.emplace_back(share * share * share * share);
                queue.push(id, Scale::bucket(weight));
                expected.emplace(weight, id++);
                continue;
            }
            CHECK(queue.pop([](std::uint32_t) { return true; }, [](std::uint32_t) {}, [] {}) ==
                  expected.begin()->second);
            expected.erase(expected.begin());
        }
    }
}

void a_blocks_number_in_bricks_leads_back_to_it() {
    for (const std::vector<Index>& shape :
         {std::vector<Index>{70, 133}, {2, 600}, {66, 35, 40}, {300, 4, 38}}) {
        const detail::Lattice lattice(shape);
        const detail::Bricks bricks(lattice);
        detail::for_each_cell({{}, lattice.full}, [&](const detail::Vec3& block) {
            CHECK(bricks.block_at(static_cast<std::uint32_t>(bricks.number(block))) == block);
            CHECK(bricks.block_at(static_cast<std::uint64_t>(bricks.number(block))) == block);
        });
    }
}

void bad_arguments_name_their_cause() {
    const std::vector<std::uint8_t> values(24);
    const auto refuses = [](const char* words, const GridView& grid) {
        return check::throws<std::invalid_argument>(words, [&] { curve(grid); });
    };
    CHECK(refuses("2D or 3D, got shape (24,)", grid_view(values.data(), {24})));
    CHECK(refuses("empty", grid_view(values.data(), {0, 24})));
    CHECK(refuses("too large", grid_view(values.data(), {Index{1} << 40, Index{1} << 40})));
    CHECK(refuses("at least one channel", grid_view(values.data(), {4, 6}, 0)));
    CHECK(refuses("null", grid_view<float>(nullptr, {4, 6})));
    std::int32_t narrow = 0;
    CHECK(check::throws<std::invalid_argument>(
        "needs a 64-bit order", [&] { curve(grid_view(values.data(), {1 << 16, 1 << 15}), {}, &narrow); }));
}

}  // namespace

int main() {
    return check::run({TEST(every_small_shape_gives_a_hamiltonian_path),
                       TEST(shapes_that_cross_chunk_borders_give_a_hamiltonian_path),
                       TEST(channels_missing_values_masks_and_seeds_work_together),
                       TEST(both_widths_of_order_agree), TEST(cell_indices_beyond_32_bits_are_exact),
                       TEST(the_bucket_queue_gives_the_least_weight_and_the_oldest_among_equals),
                       TEST(a_blocks_number_in_bricks_leads_back_to_it),
                       TEST(bad_arguments_name_their_cause)});
}
