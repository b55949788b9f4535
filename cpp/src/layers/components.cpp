// Subspace iteration: a random basis is multiplied by the sample's covariance a few times, and made
// orthonormal after each. It is then turned within its span until the components are uncorrelated. Every sum
// has a fixed order, so neither threads nor vector width change a bit.
#include "layers/components.hpp"

#include <numeric>

#include "common/bits.hpp"

namespace ddsfc::detail::layers {
namespace {

constexpr int kIterations = 6;
/// Of Jacobi's method. The iterations have left the components nearly uncorrelated, so a few are enough.
constexpr int kSweeps = 3;
constexpr Index kMostSampled = Index{1} << 13;
/// The sample is summed in so many parts, however many threads there are.
constexpr Index kParts = 8;

/// A matrix with a column for each component.
using Matrix = std::vector<std::array<float, kComponents>>;
/// A batch less the means of its layers, with 0 for missing values. Its rows follow each other.
using Centred = std::vector<float>;

/// Adds to `sums` the product of a matrix and `right`. The matrix holds (i, k) at `left[i * i_step + k *
/// k_step]`.
void add_product(const float* left, Index i_step, Index k_step, const Matrix& right, Matrix& sums) {
    const auto rows = static_cast<Index>(sums.size()), terms = static_cast<Index>(right.size());
    vectorized([&] {
        // The sums of two rows fit in the vector registers. An odd last row is its own partner.
        for (Index i = 0; i < rows; i += 2) {
            const Index partner = std::min(i + 1, rows - 1);
            auto first = sums[i], second = sums[partner];
            for (Index k = 0; k < terms; ++k) {
                const float a = left[i * i_step + k * k_step], b = left[partner * i_step + k * k_step];
                for (Index c = 0; c < kComponents; ++c) {
                    first[c] += a * right[k][c];
                    second[c] += b * right[k][c];
                }
            }
            sums[i] = first;
            sums[partner] = second;
        }
    });
}

/// The coordinates in `basis` of each place of a batch.
Matrix scores_of(const Centred& batch, const Matrix& basis) {
    Matrix scores(kBatch);
    add_product(batch.data(), 1, kBatch, basis, scores);
    return scores;
}

Centred centred(const Batch& batch, const std::vector<double>& means) {
    Centred result(means.size() * kBatch);
    vectorized([&] {
        for (std::size_t layer = 0; layer < means.size(); ++layer) {
            for (Index i = 0; i < kBatch; ++i) {
                const auto value = static_cast<float>(batch[layer][i] - means[layer]);
                result[layer * kBatch + i] = std::isnan(value) ? 0 : value;
            }
        }
    });
    return result;
}

/// One random place from each of kMostSampled equal shares of the kept ones, or all of these.
std::vector<Index> sampled_places(Index length, const std::uint8_t* kept) {
    const Index candidates = kept != nullptr ? length - std::count(kept, kept + length, 0) : length;
    const Index count = std::min(candidates, kMostSampled);
    std::vector<Index> places(count);
    for (Index i = 0; i < count; ++i) {
        const Index first = i * candidates / count, end = (i + 1) * candidates / count;
        places[i] = first + static_cast<Index>(mix(i) % (end - first));
    }
    for (Index place = 0, rank = 0, i = 0; kept != nullptr && i < count; ++place) {
        if (kept[place] != 0 && rank++ == places[i]) places[i++] = place;
    }
    return places;
}

/// The prepared values at the sampled places, less their means.
struct Sample {
    std::vector<double> means;
    std::vector<Centred> batches;
};

Sample take_sample(const Source& source, const Transform& prepare, const std::vector<Index>& places,
                   Runner& runner) {
    const auto count = static_cast<Index>(places.size());
    Sample sample{std::vector<double>(prepare.width), std::vector<Centred>((count + kBatch - 1) / kBatch)};
    if (count == 0) return sample;
    const Table table = source.at(places);
    std::vector<Batch> batches(sample.batches.size());
    runner.for_ranges(count, kBatch, [&](Index begin, Index end) {
        Batch& batch = batches[begin / kBatch];
        batch.resize(source.count);
        read_batch(table, begin, end - begin, batch);
        prepare.apply(batch);
    });
    for (Index layer = 0; layer < prepare.width; ++layer) {
        Row sums{}, known{};
        for (const Batch& batch : batches) {
            for (Index i = 0; i < kBatch; ++i) {
                sums[i] += is_number(batch[layer][i]) ? batch[layer][i] : 0;
                known[i] += is_number(batch[layer][i]) ? 1 : 0;
            }
        }
        sample.means[layer] = std::accumulate(sums.begin(), sums.end(), 0.0) /
                              std::max(std::accumulate(known.begin(), known.end(), 0.0), 1.0);
    }
    for (std::size_t i = 0; i < batches.size(); ++i)
        sample.batches[i] = centred(Batch(std::move(batches[i])), sample.means);
    return sample;
}

/// Scales the sample to at most 1, so that its squares fit in a float. Values beyond float are left out.
void normalize(std::vector<Centred>& batches) {
    std::array<float, kBatch> largest{};
    for (Centred& batch : batches) {
        for (float* row = batch.data(); row != batch.data() + batch.size(); row += kBatch) {
            for (Index i = 0; i < kBatch; ++i) {
                row[i] = is_number(row[i]) ? row[i] : 0;
                largest[i] = std::max(largest[i], std::abs(row[i]));
            }
        }
    }
    const float unit = std::max(*std::max_element(largest.begin(), largest.end()), 0x1p-126F);
    for (Centred& batch : batches) {
        for (float& value : batch) value /= unit;
    }
}

/// The sample's covariance, up to a factor, times `basis`.
Matrix times_covariance(const std::vector<Centred>& batches, const Matrix& basis, Runner& runner) {
    std::vector<Matrix> parts(kParts, Matrix(basis.size()));
    runner.for_each(kParts, [&](Index part, int) {
        for (Index i = part; i < static_cast<Index>(batches.size()); i += kParts)
            add_product(batches[i].data(), kBatch, 1, scores_of(batches[i], basis), parts[part]);
    });
    for (Index part = 1; part < kParts; ++part) {
        for (std::size_t row = 0; row < basis.size(); ++row) {
            for (Index c = 0; c < kComponents; ++c) parts[0][row][c] += parts[part][row][c];
        }
    }
    return parts[0];
}

/// The columns of `matrix`, made orthonormal by Gram and Schmidt. A column that those before it
/// already span becomes zeros.
Matrix orthonormal(const Matrix& matrix) {
    const std::size_t rows = matrix.size();
    const auto inner = [](const auto& a, const auto& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    std::vector<std::vector<double>> columns(kComponents, std::vector<double>(rows));
    Matrix basis(rows);
    for (Index c = 0; c < kComponents; ++c) {
        std::vector<double>& column = columns[c];
        for (std::size_t row = 0; row < rows; ++row) column[row] = matrix[row][c];
        const double length_before = std::sqrt(inner(column, column));
        for (int pass = 0; pass < 2; ++pass) {  // The second pass removes what rounding left of the first.
            for (Index earlier = 0; earlier < c; ++earlier) {
                const double shared = inner(column, columns[earlier]);
                for (std::size_t row = 0; row < rows; ++row) column[row] -= shared * columns[earlier][row];
            }
        }
        const double length = std::sqrt(inner(column, column));
        for (std::size_t row = 0; row < rows; ++row) {
            column[row] *= length > 1e-12 * length_before ? 1 / length : 0;
            basis[row][c] = static_cast<float>(column[row]);
        }
    }
    return basis;
}

/// Turns the basis so that its components become uncorrelated, by Jacobi's rotations of their covariance.
/// `product` is the sample's covariance times the basis.
void decorrelate(Matrix& basis, const Matrix& product) {
    std::array<std::array<double, kComponents>, kComponents> covariance{};
    for (std::size_t row = 0; row < basis.size(); ++row) {
        for (Index a = 0; a < kComponents; ++a) {
            for (Index b = 0; b < kComponents; ++b)
                covariance[a][b] += double{basis[row][a]} * product[row][b];
        }
    }
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
        for (Index a = 0; a < kComponents; ++a) {
            for (Index b = a + 1; b < kComponents; ++b) {
                if (covariance[a][b] == 0) continue;
                const double ratio = (covariance[b][b] - covariance[a][a]) / (2 * covariance[a][b]);
                const double tangent =
                    std::copysign(1.0, ratio) / (std::abs(ratio) + std::sqrt(ratio * ratio + 1));
                const double cosine = 1 / std::sqrt(tangent * tangent + 1), sine = tangent * cosine;
                const auto rotate = [&](auto& first, auto& second) {
                    using Number = std::decay_t<decltype(first)>;
                    const double x = first, y = second;
                    first = static_cast<Number>(cosine * x - sine * y);
                    second = static_cast<Number>(sine * x + cosine * y);
                };
                for (auto& row : covariance) rotate(row[a], row[b]);
                for (Index c = 0; c < kComponents; ++c) rotate(covariance[a][c], covariance[b][c]);
                for (auto& row : basis) rotate(row[a], row[b]);
            }
        }
    }
}

Matrix leading_components(const std::vector<Centred>& batches, Index layers, Runner& runner) {
    Matrix basis(layers);
    std::uint64_t draw = 0;
    for (auto& row : basis) {
        for (float& value : row) value = static_cast<float>(mix(draw++) >> 40) * 0x1p-24F - 0.5F;
    }
    for (int iteration = 0; iteration < kIterations; ++iteration)
        basis = orthonormal(times_covariance(batches, basis, runner.part(1.0 / (kIterations + 1))));
    decorrelate(basis, times_covariance(batches, basis, runner.rest()));
    return basis;
}

/// Hadamard's rotation keeps every distance, and gives each column an equal part of each component.
void mix_evenly(Matrix& basis) {
    static_assert((kComponents & (kComponents - 1)) == 0);
    for (auto& row : basis) {
        for (Index bit = 1; bit < kComponents; bit *= 2) {
            for (Index c = 0; c < kComponents; ++c) {
                if ((c & bit) != 0) continue;
                const float a = row[c], b = row[c | bit];
                row[c] = a + b;
                row[c | bit] = a - b;
            }
        }
        for (float& value : row) value /= std::sqrt(float{kComponents});
    }
}

}  // namespace

Transform principal_components(const Source& source, const Transform& prepare, const std::uint8_t* kept,
                               Runner& runner) {
    if (prepare.width <= kComponents) refuse("there must be more layers than components");
    Sample sample = take_sample(source, prepare, sampled_places(source.length, kept), runner.part(0.3));
    normalize(sample.batches);
    Matrix basis = leading_components(sample.batches, prepare.width, runner.rest());
    mix_evenly(basis);

    return {kComponents, [prepare, means = std::move(sample.means), basis](Batch& batch) {
                prepare.apply(batch);
                const Matrix scores = scores_of(centred(batch, means), basis);
                for (Index i = 0; i < kBatch; ++i) {
                    const bool is_empty = std::all_of(batch.begin(), batch.begin() + prepare.width,
                                                      [i](const Row& row) { return std::isnan(row[i]); });
                    for (Index c = 0; c < kComponents; ++c) batch[c][i] = is_empty ? kNaN : scores[i][c];
                }
            }};
}

}  // namespace ddsfc::detail::layers
