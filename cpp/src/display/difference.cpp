// The differences are summed in bins and blurred, so that a line one cell wide, as along a shifted edge,
// fades. The region is then the connected part above a level that has the greatest sum of squares.
#include "display/difference.hpp"

#include <numeric>

#include "common/quantile.hpp"

namespace ddsfc::detail::display {
namespace {

/// Regions are sought on a coarser grid of about so many bins at most.
constexpr double kMostBins = 1 << 16;
/// So small a share of the cells cannot make a region by its height alone.
constexpr double kHotCells = 1e-4;
/// The first level lies halfway between the median magnitude and this quantile.
constexpr double kTop = 0.995;

using Values = std::vector<double>;
using Shape = std::vector<Index>;

Index cells_of(const Shape& shape) {
    return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
}

double magnitude(double value) { return std::isnan(value) ? 0 : std::abs(value); }

/// The division of a grid into bins of equal sides.
struct Bins {
    Shape grid, shape;
    Index side;

    explicit Bins(const Shape& cells) : grid(cells), shape(cells) {
        const double ratio = static_cast<double>(cells_of(grid)) / kMostBins;
        side = static_cast<Index>(std::ceil(std::pow(ratio, 1.0 / static_cast<double>(grid.size()))));
        for (Index& length : shape) length = (length + side - 1) / side;
    }

    /// Calls `visit(bin, begin, end)` for each run of cells that lie in one row and one bin, in C order.
    template <class Visit>
    void for_each_run(const Visit& visit) const {
        const Index width = grid.back(), rows = cells_of(grid) / width;
        const Shape strides = c_strides(shape);
        for (Index row = 0; row < rows; ++row) {
            Index bin = 0, rest = row;
            for (std::size_t axis = grid.size() - 1; axis-- > 0; rest /= grid[axis])
                bin += rest % grid[axis] / side * strides[axis];
            for (Index x = 0; x < width; x += side)
                visit(bin++, row * width + x, row * width + std::min(x + side, width));
        }
    }
};

/// The greatest magnitude but for a few hot cells; or, if only those are not 0, theirs.
double ordinary_magnitude(const Differences& field) {
    const Index cells = cells_of(field.shape);
    Values greatest(std::min(2 + static_cast<Index>(kHotCells * static_cast<double>(cells)), cells));
    for (Index cell = 0; cell < cells; ++cell) {
        if (!(std::abs(field.values[cell]) > greatest.front())) continue;
        std::pop_heap(greatest.begin(), greatest.end(), std::greater<>());
        greatest.back() = std::abs(field.values[cell]);
        std::push_heap(greatest.begin(), greatest.end(), std::greater<>());
    }
    const double most = *std::max_element(greatest.begin(), greatest.end());
    return greatest.front() > 0 ? greatest.front() : most > 0 ? most : 1;
}

/// The mean over about a fiftieth of the longest side, with 0 beyond the border.
Values blurred(Values values, const Shape& shape) {
    const Index reach = std::max<Index>(1, *std::max_element(shape.begin(), shape.end()) / 100);
    const Shape strides = c_strides(shape);
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        const Index length = shape[axis], stride = strides[axis];
        Values totals(length + 1);
        for (Index line = 0; line < static_cast<Index>(values.size()) / length; ++line) {
            double* const first = &values[line / stride * stride * length + line % stride];
            for (Index i = 0; i < length; ++i) totals[i + 1] = totals[i] + first[i * stride];
            for (Index i = 0; i < length; ++i) {
                const double sum =
                    totals[std::min(i + reach + 1, length)] - totals[std::max<Index>(i - reach, 0)];
                first[i * stride] = sum / static_cast<double>(2 * reach + 1);
            }
        }
    }
    return values;
}

/// Of the connected parts that reach `level` on one side of 0, keeps that with the greatest sum of squares,
/// and sets all other values to 0.
void keep_heaviest_part(Values& values, const Shape& shape, double level) {
    const Shape strides = c_strides(shape);
    std::vector<Index> best, part;
    double most = 0;
    std::vector<std::uint8_t> seen(values.size());
    for (const double sign : {1.0, -1.0}) {
        const auto enter = [&](Index bin) {
            if (seen[bin] != 0 || sign * values[bin] < level || sign * values[bin] <= 0) return;
            seen[bin] = 1;
            part.push_back(bin);
        };
        for (Index seed = 0; seed < static_cast<Index>(values.size()); ++seed) {
            part.clear();
            enter(seed);
            double squares = 0;
            for (std::size_t next = 0; next < part.size(); ++next) {
                const Index bin = part[next];
                squares += values[bin] * values[bin];
                for (std::size_t axis = 0; axis < shape.size(); ++axis) {
                    const Index at = bin / strides[axis] % shape[axis];
                    if (at > 0) enter(bin - strides[axis]);
                    if (at + 1 < shape[axis]) enter(bin + strides[axis]);
                }
            }
            if (squares > most) {
                most = squares;
                best = part;
            }
        }
    }
    Values kept(values.size());
    for (const Index bin : best) kept[bin] = values[bin];
    values = std::move(kept);
}

/// The blurred magnitude of each bin in the region, and 0 for the others.
Values region_bins(const Differences& field, const Bins& bins) {
    const double limit = ordinary_magnitude(field);
    Values sums(cells_of(bins.shape));
    bins.for_each_run([&](Index bin, Index begin, Index end) {
        for (Index cell = begin; cell < end; ++cell) {
            if (!std::isnan(field.values[cell]))
                sums[bin] += std::clamp(field.values[cell], -limit, limit) / limit;
        }
    });
    Values smooth = blurred(sums, bins.shape), sizes;
    for (std::size_t bin = 0; bin < sums.size(); ++bin) {
        if (sums[bin] == 0) smooth[bin] = 0;
        if (smooth[bin] != 0) sizes.push_back(std::abs(smooth[bin]));
    }
    if (sizes.empty()) return smooth;
    keep_heaviest_part(smooth, bins.shape, (quantile(sizes, 0.5) + quantile(sizes, kTop)) / 2);
    for (double& value : smooth) value = std::abs(value);
    // Where the region is tiny, that level lies in the noise around it.
    keep_heaviest_part(smooth, bins.shape, *std::max_element(smooth.begin(), smooth.end()) / 3);
    return smooth;
}

}  // namespace

void mark_largest_region(const Differences& field, bool* flags) {
    const Bins bins(field.shape);
    const Values region = region_bins(field, bins);
    bins.for_each_run([&](Index bin, Index begin, Index end) {
        for (Index cell = begin; cell < end; ++cell)
            flags[cell] = region[bin] > 0 && magnitude(field.values[cell]) > 0;
    });
}

std::optional<Index> largest_difference(const Differences& field) {
    const Bins bins(field.shape);
    const Values region = region_bins(field, bins);
    const Values depth = blurred(blurred(region, bins.shape), bins.shape);
    std::optional<Index> deepest, largest;
    for (Index bin = 0; bin < static_cast<Index>(region.size()); ++bin) {
        if (region[bin] > 0 && (!deepest || depth[bin] > depth[*deepest])) deepest = bin;
    }
    bins.for_each_run([&](Index bin, Index begin, Index end) {
        for (Index cell = begin; bin == deepest && cell < end; ++cell) {
            if (!largest || magnitude(field.values[cell]) > magnitude(field.values[*largest])) largest = cell;
        }
    });
    return largest;
}

}  // namespace ddsfc::detail::display
