#include "tree/build/pyramid.hpp"

namespace ddsfc::detail {
namespace {

/// If a value is larger than `kHuge`, all are multiplied by `kShrink`, which keeps their sums finite.
constexpr double kHuge = 0x1p900, kShrink = 0x1p-64;
constexpr Index kValuesATask = Index{1} << 16;

struct Sum {
    double total = 0, count = 0;

    Sum operator+(const Sum& other) const { return {total + other.total, count + other.count}; }
};

/// The sums of a level in C order, from those that `below(cell, channel)` gives for a level with these sides.
template <class Below>
std::vector<Sum> halved(const Vec3& sides, Index channels, const Below& below, Runner& runner) {
    const Box level{{}, {(sides[0] + 1) / 2, (sides[1] + 1) / 2, (sides[2] + 1) / 2}};
    const Index width = level.sides[0];
    std::vector<Sum> sums(level.cells() * channels);
    const auto sum_row = [&](Index row) {
        const Index y = 2 * (row % level.sides[1]), z = 2 * (row / level.sides[1]);
        for (Index channel = 0; channel < channels; ++channel) {
            const auto along_z = [&](Index x, Index at_y) {
                return below({x, at_y, z}, channel) +
                       (z + 1 < sides[2] ? below({x, at_y, z + 1}, channel) : Sum{});
            };
            const auto along_y = [&](Index x) {
                return along_z(x, y) + (y + 1 < sides[1] ? along_z(x, y + 1) : Sum{});
            };
            for (Index x = 0; x < sides[0]; x += 2) {
                sums[(row * width + x / 2) * channels + channel] =
                    along_y(x) + (x + 1 < sides[0] ? along_y(x + 1) : Sum{});
            }
        }
    };
    runner.for_ranges(level.cells() / width, kValuesATask / (width * channels) + 1,
                      [&](Index row, Index end) {
                          for (; row < end; ++row) sum_row(row);
                      });
    return sums;
}

bool has_huge_value(const GridView& grid) {
    if (grid.scalar != Scalar::float64) return false;
    const GridValues values(grid);
    Range range;
    for_each_cell(values.box(), [&](const Cell& cell) {
        for (Index channel = 0; channel < grid.channels; ++channel) range.add(values.at(cell, channel));
    });
    return std::max(-range.low, range.high) > kHuge;
}

}  // namespace

std::vector<PyramidLevel> pyramid(const GridView& grid, Runner& runner) {
    check_grid(grid);
    const double factor = has_huge_value(grid) ? kShrink : 1;
    const std::vector<Index> strides = strides_of(grid);
    Vec3 steps{};
    std::copy(strides.rbegin(), strides.rend(), steps.begin());
    std::vector<PyramidLevel> levels;
    std::vector<Sum> sums;
    for (std::vector<Index> shape = grid.shape; *std::max_element(shape.begin(), shape.end()) > 1;) {
        Box below{{}, {1, 1, 1}};
        std::copy(shape.rbegin(), shape.rend(), below.sides.begin());
        if (levels.empty()) {
            sums = with_type(grid.scalar, [&](auto type) {
                const auto read = [&](const Vec3& cell, Index channel) {
                    const auto* const values = static_cast<const decltype(type)*>(grid.data);
                    const auto value = values[dot(cell, steps) + channel * grid.channel_stride];
                    return is_number(value) ? Sum{static_cast<double>(value) * factor, 1} : Sum{};
                };
                return halved(below.sides, grid.channels, read, runner);
            });
        } else {
            const auto read = [&](const Vec3& cell, Index channel) {
                return sums[below.index_of(cell) * grid.channels + channel];
            };
            sums = halved(below.sides, grid.channels, read, runner);
        }
        for (Index& side : shape) side = (side + 1) / 2;
        levels.push_back({shape, std::vector<double>(sums.size())});
        std::transform(sums.begin(), sums.end(), levels.back().means.begin(), [&](const Sum& sum) {
            return sum.count > 0 ? sum.total / (sum.count * factor) : kNaN;
        });
    }
    return levels;
}

}  // namespace ddsfc::detail
