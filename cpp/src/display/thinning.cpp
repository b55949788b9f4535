#include "display/thinning.hpp"

#include <numeric>

namespace ddsfc::detail::display {
namespace {

// To stand for its bin, a cell must lie beyond the first cells around it by both of these margins.

/// Times the usual range within a bin, which is more than noise and slopes reach.
constexpr double kNoise = 2;
/// As a share of the whole range, which is a few pixels of a chart.
constexpr double kFaint = 0.02;
/// The usual range is that of about so many bins.
constexpr Index kSamples = Index{1} << 16;

/// The lesser and the greater of two values, where any number beats NaN.
constexpr auto kLesser = [](auto a, auto b) { return b < a || std::isnan(a) ? b : a; };
constexpr auto kGreater = [](auto a, auto b) { return b > a || std::isnan(a) ? b : a; };

/// Half of `high - low`, which cannot overflow, or 0 where either is missing.
template <class T>
double excess(T high, T low) {
    const double half = static_cast<double>(high) / 2 - static_cast<double>(low) / 2;
    return std::isnan(half) ? 0 : half;
}

/// The cells of the bin that is at `at` among the bins of a box with these sides.
Box cells_of_bin(const Vec3& at, const Vec3& bin, const Vec3& sides) {
    Box cells{};
    for (int axis = 0; axis < 3; ++axis) {
        cells.origin[axis] = at[axis] * bin[axis];
        cells.sides[axis] = std::min(bin[axis], sides[axis] - cells.origin[axis]);
    }
    return cells;
}

template <class T>
void fold_row(const T* __restrict row, Index width, T* __restrict lows, T* __restrict highs) {
    for (Index x = 0; x < width; ++x) lows[x] = kLesser(lows[x], row[x]);
    for (Index x = 0; x < width; ++x) highs[x] = kGreater(highs[x], row[x]);
}

template <class T>
void summarize_typed(const T* values, const Vec3& sides, const Vec3& bin, T* first) {
    const Box box{{}, sides}, bins{{}, count_bins(sides, bin)};
    T *low = first + bins.cells(), *high = low + bins.cells();
    const Index width = sides[0];
    std::vector<T> lows(width), highs(width);
    for_each_row(bins, [&](const Vec3& at) {
        // Folding whole rows first lets most of the work vectorize.
        const Box rows = cells_of_bin(at, bin, sides);
        const T* const first_row = values + box.index_of(rows.origin);
        std::copy_n(first_row, width, lows.begin());
        highs = lows;
        for_each_row(rows, [&](const Vec3& start) {
            vectorized([&] { fold_row(values + box.index_of(start), width, lows.data(), highs.data()); });
        });
        for (Index x = 0; x < width; x += bin[0]) {
            const Index end = std::min(x + bin[0], width);
            *first++ = first_row[x];
            *low++ = std::accumulate(lows.begin() + x + 1, lows.begin() + end, lows[x], kLesser);
            *high++ = std::accumulate(highs.begin() + x + 1, highs.begin() + end, highs[x], kGreater);
        }
    });
}

/// For each bin, the best of the first cells at its corners.
template <class T, class Best>
std::vector<T> best_around(const T* first, const Vec3& counts, const Best& best) {
    std::vector<T> values(first, first + volume(counts));
    Index stride = 1;
    for (const Index length : counts) {
        for (Index begin = 0; begin < volume(counts); begin += stride * length) {
            T* const slab = &values[begin];
            for (Index i = 0; i < stride * (length - 1); ++i) slab[i] = best(slab[i], slab[i + stride]);
        }
        stride *= length;
    }
    return values;
}

/// The first of some cells of a box that has this value, or else the first of them all.
template <class T>
Vec3 cell_with(double wanted, const T* values, const Box& box, const Box& cells) {
    for (Index i = 0; i < cells.cells(); ++i) {
        if (static_cast<double>(values[box.index_of(cells.cell_at(i))]) == wanted) return cells.cell_at(i);
    }
    return cells.origin;
}

}  // namespace

Vec3 count_bins(const Vec3& cells, const Vec3& bin) {
    const auto count = [&](int axis) { return (cells[axis] + bin[axis] - 1) / bin[axis]; };
    return {count(0), count(1), count(2)};
}

void summarize_bins(const Values& box, const Vec3& sides, const Vec3& bin, void* summary) {
    with_type(box.scalar, [&](auto type) {
        using T = decltype(type);
        summarize_typed(static_cast<const T*>(box.data), sides, bin, static_cast<T*>(summary));
    });
}

Thinner::Thinner(const Vec3& grid, const Vec3& bin)
    : grid_(grid),
      bin_(bin),
      counts_(count_bins(grid, bin)),
      standing_(volume(counts_), 1),
      choosers_(volume(counts_), -1),
      extremes_(volume(counts_)) {
    cells_.reserve(volume(counts_));
    for_each_cell(Box{{}, counts_}, [&](const Vec3& at) {
        cells_.push_back(Box{{}, grid}.index_of({at[0] * bin[0], at[1] * bin[1], at[2] * bin[2]}));
    });
}

void Thinner::add_layer(const Values& summary) {
    with_type(summary.scalar, [&](auto type) {
        const auto* const first = static_cast<const decltype(type)*>(summary.data);
        add_typed_layer(first, first + volume(counts_), first + 2 * volume(counts_));
    });
    ++layers_;
}

template <class T>
void Thinner::add_typed_layer(const T* first, const T* low, const T* high) {
    const Index bins = volume(counts_);
    std::vector<double> ranges;
    for (Index i = 0; i < bins; i += bins / kSamples | 1) ranges.push_back(excess(high[i], low[i]));
    const auto usual = ranges.begin() + static_cast<Index>(ranges.size() - 1) / 2;
    std::nth_element(ranges.begin(), usual, ranges.end());
    const double whole = excess(std::accumulate(high, high + bins, *high, kGreater),
                                std::accumulate(low, low + bins, *low, kLesser));
    const double unit = std::max(*usual, kFaint / kNoise * whole);
    if (unit == 0) return;
    const std::vector<T> floor = best_around(first, counts_, kLesser);
    const std::vector<T> ceiling = best_around(first, counts_, kGreater);
    for (Index i = 0; i < bins; ++i) {
        const double above = excess(high[i], ceiling[i]), below = excess(floor[i], low[i]);
        const auto standing = static_cast<float>(std::max(above, below) / kNoise / unit);
        if (standing <= standing_[i]) continue;
        standing_[i] = standing;
        choosers_[i] = layers_;
        extremes_[i] = static_cast<double>(above >= below ? high[i] : low[i]);
    }
}

Thinner::Moves Thinner::choose(const Box& box, const std::vector<Values>& layers) {
    if (static_cast<std::int32_t>(layers.size()) != layers_)
        refuse("the box must have values of every layer");
    if (!Box{{}, grid_}.contains(box.origin) || !Box{{}, grid_}.contains(box.last()))
        refuse("the box leaves the grid");
    const Box own{{}, box.sides}, bins{count_bins(box.origin, bin_), count_bins(box.sides, bin_)};
    Moves moves;
    for_each_cell(bins, [&](const Vec3& at) {
        const Index bin = Box{{}, counts_}.index_of(at);
        if (choosers_[bin] < 0) return;
        const Values& values = layers[choosers_[bin]];
        Vec3 cell = with_type(values.scalar, [&](auto type) {
            return cell_with(extremes_[bin], static_cast<const decltype(type)*>(values.data), own,
                             cells_of_bin(bins.relative(at), bin_, box.sides));
        });
        moves.bins.push_back(bin);
        moves.cells.push_back(own.index_of(cell));
        for (int axis = 0; axis < 3; ++axis) cell[axis] += box.origin[axis];
        cells_[bin] = Box{{}, grid_}.index_of(cell);
    });
    return moves;
}

}  // namespace ddsfc::detail::display
