// A grid in tiles gives the sample that it gives in memory.
#include <vector>

#include "check.hpp"
#include "common/scale/scaling.hpp"
#include "grid/tiled/sample.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::tiled;

constexpr Index kHeight = 301, kWidth = 403;

/// Compares the samples of an image in which one cell in `sparseness` is a number. Returns whether it was
/// thinned.
bool check_sample(Index sparseness, const std::vector<Index>& tile, const std::vector<Index>& counts) {
    std::vector<double> values(kHeight * kWidth, kNaN);
    for (Index cell = 0; cell < kHeight * kWidth; cell += sparseness)
        values[cell] = static_cast<double>(cell);
    const Sampler sampler({kHeight, kWidth}, tile, counts, Scale::automatic);
    std::vector<GridView> tiles;
    Sampler::ByTile<Drawn> drawn;
    for (Index number = 0; number < counts[0] * counts[1]; ++number) {
        const Index row = number / counts[1], column = number % counts[1];
        const Index top = row * tile[0], left = column * tile[1];
        const std::vector<Index> shape{row + 1 == counts[0] ? kHeight - top : tile[0],
                                       column + 1 == counts[1] ? kWidth - left : tile[1]};
        tiles.push_back({&values[top * kWidth + left], Scalar::float64, shape, {kWidth, 1}, 1, 1});
        drawn.push_back(draw_from_tile(tiles.back(), sampler.cells_of(number)));
    }
    bool was_thinned = false;
    const std::vector<Words> samples =
        sampler.samples(drawn, [&](const Sampler::ByTile<Thinning>& thinnings) {
            was_thinned = true;
            Sampler::ByTile<Words> taken;
            taken.reserve(tiles.size());
            for (std::size_t i = 0; i < tiles.size(); ++i) taken.push_back(thin_tile(tiles[i], thinnings[i]));
            return taken;
        });

    const GridView whole{values.data(), Scalar::float64, {kHeight, kWidth}, {kWidth, 1}, 1, 1};
    Runner runner({1, {}});
    const Index size = sample_size(Scale::automatic, kHeight * kWidth);
    CHECK(to_numbers(samples.at(0), Scalar::float64, 0) == Channel(whole, 0).sample(size, runner));
    return was_thinned;
}

void the_draws_hit_the_same_numbers_in_any_tiles() {
    for (const Index sparseness : {1, 7}) CHECK(!check_sample(sparseness, {100, 64}, {3, 7}));
}

void tiles_of_whole_rows_thin_sparse_numbers_alike() {
    for (const Index sparseness : {23, 47, 500}) CHECK(check_sample(sparseness, {50, kWidth}, {6, 1}));
}

}  // namespace

int main() {
    return check::run({TEST(the_draws_hit_the_same_numbers_in_any_tiles),
                       TEST(tiles_of_whole_rows_thin_sparse_numbers_alike)});
}
