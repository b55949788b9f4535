#include "graph/cell_features.hpp"

#include "common/simd.hpp"
#include "grid/regions/features.hpp"
#include "regions/tuning.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kRun = 256;

struct Sums {
    double count = 0, sum = 0, squares = 0;
};

Sums sum_box(const Field& field, const Window& window, Index channel, const Box& box) {
    std::array<float, kRun> values{};
    std::array<double, kRun> counts{}, sums{}, squares{};
    for_each_row(box, [&](Vec3 cell) {
        for (; cell[0] < box.end(0); cell[0] += kRun) {
            const Index length = std::min(kRun, box.end(0) - cell[0]);
            field.read(channel, cell, length, values.data(), &window);
            for (Index x = 0; x < length; ++x) {
                const double known = values[x] == kMissing ? 0 : 1, value = known * values[x];
                counts[x] += known;
                sums[x] += value;
                squares[x] += value * value;
            }
        }
    });
    Sums all;
    for (Index x = 0; x < kRun; ++x)
        all = {all.count + counts[x], all.sum + sums[x], all.squares + squares[x]};
    return all;
}

}  // namespace

CellFeatures::CellFeatures(const GridView& grid, const Lattice& lattice, Scale scale, Runner& runner)
    : field_(grid, lattice, runner.part(0.4), scale), cells_(volume(lattice.cells)) {
    if (grid.mask != nullptr) cells_ -= std::count(grid.mask, grid.mask + cells_, 0);
    const Chunks chunks = Chunks::deep(lattice.cells, std::max((1 << 17) / channels(), 4096), 64);
    std::vector<Sums> parts(chunks.size() * channels());
    for_each_with<Window>(runner.rest(), chunks.size(), [&](Index i, Window& window) {
        field_.cover(chunks[i], window);
        for (Index channel = 0; channel < channels(); ++channel)
            vectorized(
                [&] { parts[i * channels() + channel] = sum_box(field_, window, channel, chunks[i]); });
    });

    std::vector<Sums> totals(channels());
    for (std::size_t i = 0; i < parts.size(); ++i) {
        Sums& all = totals[i % channels()];
        all = {all.count + parts[i].count, all.sum + parts[i].sum, all.squares + parts[i].squares};
    }
    std::vector<double> deviations;
    for (const auto& [count, sum, squares] : totals) {
        const double mean = sum / std::max(count, 1.0);
        deviations.push_back(std::sqrt(std::max(squares / std::max(count, 1.0) - mean * mean, 0.0)));
        means_.push_back(static_cast<float>(mean));
        has_missing_ = has_missing_ || count < static_cast<double>(cells_);
    }
    slopes_ = slopes_of(deviations);
}

void CellFeatures::read(const Vec3& cell, Index length, float* out, Index step, const Window* window) const {
    float* const missing = out + channels() * step;
    if (has_missing_) std::fill_n(missing, length, 0.0F);
    const float missing_weight = tuning::kMissingWeight / static_cast<float>(channels());
    for (int channel = 0; channel < channels(); ++channel, out += step) {
        field_.read(channel, cell, length, out, window);
        for (Index x = 0; x < length && has_missing_; ++x)
            missing[x] += out[x] == kMissing ? missing_weight : 0;
        // The comparisons also keep the features finite if the data changes while it is read.
        const float mean = means_[channel], slope = slopes_[channel];
        for (Index x = 0; x < length; ++x)
            out[x] = ((out[x] >= 0) & (out[x] <= 1)) ? (out[x] - mean) * slope : 0;
    }
}

}  // namespace ddsfc::detail
