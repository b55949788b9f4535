#include "display/background.hpp"

#include "common/quantile.hpp"

namespace ddsfc::detail::display {
namespace {

// Heights are shares of the tallest feature, and widths are shares of the curve.

/// A column is flat up to this height, which is a few pixels of a chart.
constexpr double kFlat = 0.04;
/// Noise raises that limit, but by no more than this.
constexpr double kMostNoise = 0.25;
/// A rise that is narrower and lower stays background.
constexpr double kWidestBlip = 1.0 / 1000, kTallestBlip = 0.3;
/// Shrinking a shorter run of background would only stripe the chart.
constexpr double kShortestRun = 1.0 / 400;
/// With a smaller share of flat columns, the axis is left as it is.
constexpr double kLeastBackground = 0.55;
/// The share of the axis that the background keeps.
constexpr double kRoom = 0.15;
/// What it keeps if all of it is missing, as land is on a map of the sea. Such columns show nothing at all.
constexpr double kMissingRoom = 0.03;
/// Missing columns are shrunk from this share on, even where there is too little other background.
constexpr double kLeastMissing = 0.1;

using Flags = std::vector<std::uint8_t>;

/// Raises each column's height to how far this layer's band reaches from its common level, from 0 where it is
/// flat to 1.
void raise_heights(const MiddleBand& band, std::vector<double>& heights) {
    std::vector<std::size_t> columns;
    std::vector<double> middles, widths, lows, highs;
    for (std::size_t column = 0; column < heights.size(); ++column) {
        double low = band.low[column], high = band.high[column];
        if (std::isnan(low)) continue;
        if (band.limits.low < band.limits.high) {
            // A fill value is as good as missing. As the tallest feature, it would make all others look flat.
            if (high < band.limits.low || low > band.limits.high) continue;
            low = std::max(low, band.limits.low);
            high = std::min(high, band.limits.high);
        }
        columns.push_back(column);
        lows.push_back(low / 4);  // Dividing keeps the sums below from overflowing.
        highs.push_back(high / 4);
        middles.push_back((low / 4 + high / 4) / 2);
        widths.push_back(high / 4 - low / 4);
    }
    if (columns.empty()) return;
    const double level = quantile(middles, 0.5), noise = quantile(widths, 0.25);
    const auto reach = [&](std::size_t i) { return std::max(highs[i] - level, level - lows[i]); };
    double tallest = 0;
    for (std::size_t i = 0; i < columns.size(); ++i) tallest = std::max(tallest, reach(i));
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (reach(i) > kFlat * tallest + std::min(1.25 * noise, kMostNoise * tallest))
            heights[columns[i]] = std::max(heights[columns[i]], reach(i) / tallest);
    }
}

/// Calls `visit(begin, end)` for each run of equal flags. It may change the flags of that run.
template <class Visit>
void for_each_run(const Flags& flags, const Visit& visit) {
    const auto count = static_cast<Index>(flags.size());
    for (Index begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && flags[end] == flags[begin]) ++end;
        visit(begin, end);
    }
}

double share_set(const Flags& flags) {
    return static_cast<double>(std::count(flags.begin(), flags.end(), 1)) / static_cast<double>(flags.size());
}

Flags without_short_runs(Flags flags) {
    for_each_run(flags, [&](Index begin, Index end) {
        if (static_cast<double>(end - begin) < kShortestRun * static_cast<double>(flags.size()))
            std::fill(flags.begin() + begin, flags.begin() + end, 0);
    });
    return flags;
}

Flags missing_in_all(const std::vector<MiddleBand>& layers, std::size_t columns) {
    Flags missing(columns, 1);
    for (const MiddleBand& layer : layers) {
        for (std::size_t column = 0; column < columns; ++column) {
            if (!std::isnan(layer.low[column])) missing[column] = 0;
        }
    }
    return missing;
}

/// The axis on which the columns of background together take the share `room`.
ShrunkAxis axis_for(const Flags& is_background, double room, const std::vector<Index>& edges) {
    ShrunkAxis axis{{0}, {0}, {}};
    std::array<double, 2> totals{};
    for_each_run(is_background, [&](Index begin, Index end) {
        axis.positions.push_back(edges[end]);
        axis.is_background.push_back(is_background[begin]);
        totals[is_background[begin]] += static_cast<double>(edges[end] - edges[begin]);
    });
    for (std::size_t i = 0; i < axis.is_background.size(); ++i) {
        const double rate = axis.is_background[i] != 0 ? room / totals[1] : (1 - room) / totals[0];
        const auto cells = static_cast<double>(axis.positions[i + 1] - axis.positions[i]);
        axis.shares.push_back(axis.shares.back() + cells * rate);
    }
    const double end = axis.shares.back();
    for (double& share : axis.shares) share /= end;
    return axis;
}

}  // namespace

std::optional<ShrunkAxis> shrunk_axis(const std::vector<MiddleBand>& layers,
                                      const std::vector<Index>& edges) {
    std::vector<double> heights(edges.size() - 1);
    for (const MiddleBand& layer : layers) raise_heights(layer, heights);
    const auto columns = static_cast<double>(heights.size());
    Flags flat(heights.size());
    std::transform(heights.begin(), heights.end(), flat.begin(), [](double height) { return height == 0; });
    for_each_run(flat, [&](Index begin, Index end) {
        const bool is_blip = static_cast<double>(end - begin) <= kWidestBlip * columns &&
                             *std::max_element(heights.begin() + begin, heights.begin() + end) < kTallestBlip;
        if (is_blip) std::fill(flat.begin() + begin, flat.begin() + end, 1);
    });
    const Flags quiet = without_short_runs(flat);
    const Flags missing = without_short_runs(missing_in_all(layers, heights.size()));
    if (share_set(flat) < 1 && share_set(flat) >= kLeastBackground &&
        share_set(quiet) >= kLeastBackground / 2)
        return axis_for(quiet, kRoom - (kRoom - kMissingRoom) * share_set(missing) / share_set(quiet), edges);
    if (share_set(missing) < 1 && share_set(missing) >= kLeastMissing)
        return axis_for(missing, kMissingRoom, edges);
    return std::nullopt;
}

}  // namespace ddsfc::detail::display
