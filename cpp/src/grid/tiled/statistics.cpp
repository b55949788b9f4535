#include "grid/tiled/statistics.hpp"

namespace ddsfc::detail::tiled {
namespace {

constexpr Index kSampledCells = Index{1} << 20;  // Enough cells for a deviation that only sets a scale.
constexpr Index kRun = 256;

Moments sample_moments(const Field& field, const Lattice& lattice, Index channel, double span) {
    const Chunks runs(lattice.cells, {kRun, 1, 1});
    const Index step =
        volume(lattice.cells) / kSampledCells | 1;  // An odd step does not keep to the same columns.
    double count = 0, sum = 0, squares = 0;
    std::array<float, kRun> values{};
    for (Index i = 0; i < runs.size(); i += step) {
        const Box run = runs[i];
        field.read(channel, run.origin, run.sides[0], values.data());
        for (Index x = 0; x < run.sides[0]; ++x) {
            if (values[x] == kMissing) continue;
            count += 1;
            sum += values[x];
            squares += double{values[x]} * values[x];
        }
    }
    count = std::max(count, 1.0);
    const double mean = sum / count, all = count * static_cast<double>(step);
    // The two extremes, which the sample may miss, add about `span` squared over twice the count.
    return {all, mean, std::max(squares / count - mean * mean, 0.5 * span * span / all)};
}

}  // namespace

void summarize(const GridView& tile, const WholeScale* whole, void* extremes, Moments* moments) {
    Runner runner({1, {}});
    const Lattice lattice(tile.shape);
    Field field(tile, lattice, runner);
    field.write_extremes(extremes);
    const GridView own{extremes, tile.scalar, {1, 2}, {2 * tile.channels, tile.channels}, tile.channels, 1};
    const Lattice pair(own.shape);
    Field ends(own, pair, runner);
    if (whole != nullptr) {
        field.scale_as(whole->field(), {});
        ends.scale_as(whole->field(), {});
    }
    for (Index channel = 0; channel < tile.channels; ++channel) {
        std::array<float, 2> scaled{};
        ends.read(channel, {}, 2, scaled.data());
        const double span = scaled[0] == kMissing || scaled[1] == kMissing ? 0 : scaled[1] - scaled[0];
        moments[channel] = sample_moments(field, lattice, channel, span);
    }
}

void combine(const GridView& tile_extremes, const Moments* tile_moments, void* extremes, Moments* moments) {
    Runner runner({1, {}});
    const Lattice lattice(tile_extremes.shape);
    const Field field(tile_extremes, lattice, runner);
    field.write_extremes(extremes);
    for (Index channel = 0; channel < field.channels(); ++channel) {
        Moments all{};
        for (Index tile = 0; tile < lattice.cells[1]; ++tile) {
            std::array<float, 2> ends{};
            field.read(channel, {0, tile, 0}, 2, ends.data());
            if (ends[0] == kMissing) continue;
            const Moments& part = tile_moments[tile * field.channels() + channel];
            const double span = ends[1] - ends[0], shift = ends[0] + span * part.mean - all.mean;
            all.count += part.count;
            const double share = part.count / all.count;
            all.mean += share * shift;
            all.variance +=
                share * (span * span * part.variance + (1 - share) * shift * shift - all.variance);
        }
        moments[channel] = all;
    }
}

}  // namespace ddsfc::detail::tiled
