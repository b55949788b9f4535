#include "layers/series.hpp"

#include "layers/components.hpp"
#include "layers/sorting.hpp"

namespace ddsfc::detail::layers {
namespace {

Index count_members(Index layers, Index channels, Index least) {
    if (channels < 1 || layers % channels != 0 || layers / channels < least) {
        refuse(std::to_string(layers) + " layers are not " + std::to_string(least) + " or more members of " +
               std::to_string(channels) + " channels");
    }
    return layers / channels;
}

/// Reorders the rows so that each channel's series is consecutive.
void group_by_channel(Batch& batch, Index members, Index channels) {
    if (channels == 1) return;
    const Batch given = batch;
    for (Index layer = 0; layer < members * channels; ++layer)
        batch[layer % channels * members + layer / channels] = given[layer];
}

/// The statistics of the series at each place of a batch.
struct Moments {
    Row known;      ///< How many values are not missing.
    Row unit;       ///< The largest magnitude. In this unit no square overflows.
    Row deviation;  ///< The standard deviation, in that unit.
};

/// Replaces each value by its difference from the mean of its series, in the series' unit.
Moments centre(Row* series, Index members) {
    Row known{}, unit{}, mean{}, squares{};
    unit.fill(std::numeric_limits<double>::min());
    for (Index member = 0; member < members; ++member) {
        for (Index i = 0; i < kBatch; ++i) {
            unit[i] = std::max(unit[i], std::abs(series[member][i]));
            known[i] += std::isnan(series[member][i]) ? 0 : 1;
        }
    }
    for (Index member = 0; member < members; ++member) {
        for (Index i = 0; i < kBatch; ++i) {
            // A constant series is now exactly 1, -1 or 0, and so is its mean.
            const double value = series[member][i] /= unit[i];
            mean[i] += std::isnan(value) ? 0 : value;
        }
    }
    for (Index i = 0; i < kBatch; ++i) mean[i] /= known[i];
    for (Index member = 0; member < members; ++member) {
        for (Index i = 0; i < kBatch; ++i) {
            const double value = series[member][i] -= mean[i];
            squares[i] += std::isnan(value) ? 0 : value * value;
        }
    }
    for (Index i = 0; i < kBatch; ++i) squares[i] = std::sqrt(squares[i] / known[i]);
    return {known, unit, squares};
}

/// The standard deviation of the members that have a value. It changes the series.
Row deviation_of(Row* series, Index members) {
    Moments moments = centre(series, members);
    for (Index i = 0; i < kBatch; ++i) moments.deviation[i] *= moments.unit[i];
    return moments.deviation;
}

}  // namespace

Transform standardized(Index layers, Index channels) {
    const Index members = count_members(layers, channels, 1);
    return {layers, [=](Batch& batch) {
                group_by_channel(batch, members, channels);
                vectorized([&] {
                    for (Index first = 0; first < layers; first += members) {
                        Row divisor = centre(&batch[first], members).deviation;
                        for (double& deviation : divisor) deviation = deviation > 0 ? deviation : 1;
                        for (Index layer = first; layer < first + members; ++layer) {
                            for (Index i = 0; i < kBatch; ++i) batch[layer][i] /= divisor[i];
                        }
                    }
                });
            }};
}

Transform correlation(const Source& source, Index channels, const std::uint8_t* kept, Runner& runner) {
    const Transform scores = standardized(source.count, channels);
    if (scores.width > kComponents) return principal_components(source, scores, kept, runner);
    return {scores.width, [scores](Batch& batch) {
                scores.apply(batch);
                Row filling;
                filling.fill(kNaN);
                for (const Row& row : batch) {
                    for (Index i = 0; i < kBatch; ++i) filling[i] = std::isnan(row[i]) ? filling[i] : 0;
                }
                for (Row& row : batch) {
                    for (Index i = 0; i < kBatch; ++i) row[i] = std::isnan(row[i]) ? filling[i] : row[i];
                }
            }};
}

Transform deviation(Index members) {
    return {1, [=](Batch& batch) { vectorized([&] { batch[0] = deviation_of(batch.data(), members); }); }};
}

Transform spread(Index layers, Index channels) {
    const Index members = count_members(layers, channels, 2);
    return {2 * channels, [=](Batch& batch) {
                group_by_channel(batch, members, channels);
                Batch results(2 * channels);
                for (Index channel = 0; channel < channels; ++channel) {
                    Row* const series = &batch[channel * members];
                    vectorized([&] {
                        results[channel] = median_of({series, series + members});
                        results[channels + channel] = deviation_of(series, members);
                    });
                }
                std::copy(results.begin(), results.end(), batch.begin());
            }};
}

}  // namespace ddsfc::detail::layers
