#include "terraces/smoothing.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;
using Floats = std::vector<float>;

/// A greater sum of weights counts as 1, which it is in a chunk where no cell is missing. So rounding cannot
/// make a mean depend on its chunk.
constexpr float kFullWeight = 1 - 1e-5F;

/// Weights that sum to 1, for the cells from -radius to radius.
struct Kernel {
    /// A bell that falls to 0 at `reach` cells. It is a polynomial, so that it is the same on every platform.
    explicit Kernel(double reach) : radius(radius_of(reach)) {
        for (Index k = -radius; k <= radius; ++k) {
            const double rest = 1 - static_cast<double>(k * k) / (reach * reach);
            weights.push_back(static_cast<float>(rest * rest * rest));
        }
        const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
        for (float& weight : weights) weight /= sum;
    }

    /// The share of white noise's variance that is left.
    double variance() const {
        return std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
    }

    Index radius;
    Floats weights;
};

/// Blurs one chunk of a grid at a time, by normalized convolution.
class ChunkBlur {
public:
    ChunkBlur(const Relief& relief, const Blur& blur)
        : relief_(relief),
          terrain_(relief.terrain()),
          kernels_{Kernel(blur.reaches[0]), Kernel(blur.reaches[1]), Kernel(blur.reaches[2])},
          ground_(static_cast<float>(blur.ground)),
          noise_left_(static_cast<float>(blur.noise / blur.reduction)) {}

    /// `out` has a place for each cell of `frame`, in which the box lies.
    void write(const Box& box, const Box& frame, std::uint16_t* out) {
        Box wide = box;
        for (int axis = 0; axis < 3; ++axis) {
            wide.origin[axis] -= kernels_[axis].radius;
            wide.sides[axis] += 2 * kernels_[axis].radius;
        }
        load(wide);
        vectorized([&] {
            const auto [low, high] = relief_.outlier_limits();
            const float ground = ground_;
            const Index cells = wide.cells();
            sums_.resize(cells);
            weights_.resize(cells);
            int known = 0;
            for (Index i = 0; i < cells; ++i) {
                const float value = values_[i];
                const bool counts = (value >= low) & (value <= high);
                weights_[i] = counts ? 1 : 0;
                sums_[i] = counts ? value - ground : 0;
                known += counts ? 1 : 0;
            }
            convolve(sums_, wide.sides);
            if (known < cells) convolve(weights_, wide.sides);

            for_each_row(box, [&, low = low, high = high](const Vec3& cell) {
                const Vec3 at = box.relative(cell);
                const Index first = (at[2] * wide.sides[1] + at[1]) * wide.sides[0];
                const float *sums = &sums_[first], *weights = &weights_[first],
                            *own = &values_[wide.index_of(cell)];
                std::uint16_t* row = out + frame.index_of(cell);
                for (Index x = 0; x < box.sides[0]; ++x) {
                    // A mean of fewer cells, at a border, is noisier. It is drawn toward the ground by as
                    // much as its noise may exceed that of the others, or corners would become features.
                    const float weight = weights[x] > kFullWeight ? 1 : std::max(weights[x], 1e-9F);
                    const float inverse = 1 / weight, mean = sums[x] * inverse;
                    const float excess =
                        kBorderDeviations * noise_left_ * std::max(std::sqrt(inverse) - 1, 0.0F);
                    const float value = ground + mean - std::min(std::max(mean, -excess), excess);
                    row[x] = pack(((own[x] >= low) & (own[x] <= high)) ? value : own[x]);
                }
            });
        });
    }

private:
    /// Reads a box that may overhang the grid. Beyond an axis that does not wrap, cells are missing.
    void load(const Box& wide) {
        values_.assign(wide.cells(), kMissing);
        const Vec3& sides = terrain_.lattice.cells;
        const auto wrapped = [&](Index place, int axis) {
            return terrain_.periodic[axis] ? (place + sides[axis]) % sides[axis] : place;
        };
        for_each_row(wide, [&](const Vec3& row) {
            const Index y = wrapped(row[1], 1), z = wrapped(row[2], 2);
            if (y < 0 || y >= sides[1] || z < 0 || z >= sides[2]) return;
            for (Index done = 0, count = 0; done < wide.sides[0]; done += count) {
                const Index x = wrapped(row[0] + done, 0);
                if (x >= sides[0]) return;
                count = x < 0 ? -x : std::min(wide.sides[0] - done, sides[0] - x);
                if (x >= 0) relief_.read({x, y, z}, count, &values_[wide.index_of(row) + done]);
            }
        });
    }

    /// Convolves along each axis. The result for a cell lands at the first corner of its neighbourhood.
    void convolve(Floats& values, const Vec3& sides) const {
        constexpr Index kRun = 64;
        const Vec3 steps{1, sides[0], sides[0] * sides[1]};
        Index count = volume(sides);
        values.resize(count + kRun);
        for (int axis = 2; axis >= 0; --axis) {
            const Kernel& kernel = kernels_[axis];
            count -= 2 * kernel.radius * steps[axis];
            for (Index first = 0; first < count && kernel.radius > 0; first += kRun) {
                std::array<float, kRun> sums{};
                const float* source = &values[first];
                for (const float weight : kernel.weights) {
                    for (Index i = 0; i < kRun; ++i) sums[i] += weight * source[i];
                    source += steps[axis];
                }
                std::copy(sums.begin(), sums.end(), &values[first]);
            }
        }
    }

    const Relief& relief_;
    const Terrain& terrain_;
    std::array<Kernel, 3> kernels_;
    float ground_, noise_left_;
    Floats values_, sums_, weights_;
};

/// A graph's values beside white noise of deviation 1. Both go through the same filter, so the second tells
/// what the filter does to noise on this graph.
class GraphFilter {
public:
    explicit GraphFilter(const Relief& relief)
        : graph_(*relief.terrain().graph),
          own_(relief.terrain().items()),
          counts_(own_.size()),
          pairs_(own_.size()) {
        relief.read({}, nodes(), own_.data());
        for (Index node = 0; node < nodes(); ++node) {
            counts_[node] = own_[node] != kMissing && !relief.is_outlier(own_[node]) ? 1 : 0;
            pairs_[node] = {own_[node], (mix(node) & 1) != 0 ? 1.0F : -1.0F};
        }
    }

    Index nodes() const { return static_cast<Index>(own_.size()); }
    bool counts(Index node) const { return counts_[node] != 0; }
    float value(Index node) const { return counts(node) ? pairs_[node][0] : own_[node]; }

    /// Replaces each value with `own_share` of itself plus `mean_share` of the mean of it and its neighbours.
    void apply(float own_share, float mean_share, Runner& runner) {
        std::vector<std::array<float, 2>> next(pairs_.size());
        runner.for_ranges(nodes(), 1 << 14, [&](Index first, Index last) {
            for (Index node = first; node < last; ++node) {
                std::array<float, 2> sums{};  // Of differences, so that a constant field stays exact.
                float count = 1;
                for (const std::int32_t* other = graph_.begin(node); other < graph_.end(node); ++other) {
                    if (!counts(*other)) continue;
                    for (int k = 0; k < 2; ++k) sums[k] += pairs_[*other][k] - pairs_[node][k];
                    ++count;
                }
                for (int k = 0; k < 2; ++k)
                    next[node][k] = (own_share + mean_share) * pairs_[node][k] + mean_share * sums[k] / count;
            }
        });
        pairs_ = std::move(next);
    }

    /// The deviation that the white noise now has.
    double gain() const {
        double squares = 0, count = 0;
        for (Index node = 0; node < nodes(); ++node) {
            squares += counts(node) ? pairs_[node][1] * pairs_[node][1] : 0;
            count += counts_[node];
        }
        return count > 0 ? std::sqrt(squares / count) : 0;
    }

private:
    const Adjacency& graph_;
    Floats own_;
    std::vector<std::uint8_t> counts_;
    std::vector<std::array<float, 2>> pairs_;
};

}  // namespace

void choose_reaches(const Lattice& lattice, Blur& blur) {
    const double widest = lattice.ndim == 3 ? kWidestBlur3 : kWidestBlur2;
    for (int tenths = 10; tenths <= 10 * widest && blur.reduction < blur.wanted; ++tenths) {
        double variance = 1;
        for (int axis = 0; axis < lattice.ndim; ++axis) {
            const double most = std::min(2 * widest, static_cast<double>(lattice.cells[axis]));
            blur.reaches[axis] = std::min(tenths / 10.0 / lattice.spacing[axis], most);
            variance *= Kernel(blur.reaches[axis]).variance();
        }
        blur.reduction = 1 / std::sqrt(variance);
    }
}

void smooth_grid(const Relief& relief, const Blur& blur, std::uint16_t* out, Runner& runner) {
    const Lattice& lattice = relief.terrain().lattice;
    const Chunks chunks(lattice.cells, lattice.ndim == 3 ? Vec3{64, 32, 32} : Vec3{256, 128, 1});
    const auto write = [&](Index chunk, ChunkBlur& scratch) {
        scratch.write(chunks[chunk], relief.terrain().box(), out);
    };
    for_each_with<ChunkBlur>(runner, chunks.size(), write, relief, blur);
}

std::vector<float> smooth_cells(const Relief& relief, const Blur& blur, const std::vector<Index>& cells) {
    ChunkBlur scratch(relief, blur);
    Floats values(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const Box box{relief.terrain().box().cell_at(cells[i]), {1, 1, 1}};
        std::uint16_t packed = 0;
        scratch.write(box, box, &packed);
        values[i] = unpack(packed);
    }
    return values;
}

double smooth_graph(const Relief& relief, double wanted, std::uint16_t* out, Runner& runner) {
    GraphFilter filter(relief);
    double reduction = 1;
    for (int round = 0; round < kMostGraphRounds && reduction < wanted; ++round) {
        filter.apply(0, 1, runner.part(1.0 / kMostGraphRounds));
        reduction = 1 / std::max(filter.gain(), 1e-3);
    }
    for (Index node = 0; node < filter.nodes(); ++node) out[node] = pack(filter.value(node));
    return reduction;
}

std::vector<float> graph_residuals(const Relief& relief, Runner& runner) {
    GraphFilter filter(relief);
    for (int round = 0; round < 2; ++round) filter.apply(1, -1, runner.part(0.5));
    const auto gain = static_cast<float>(filter.gain());
    Floats residuals;
    for (Index node = 0; node < filter.nodes() && gain > 0; ++node) {
        if (filter.counts(node)) residuals.push_back(std::abs(filter.value(node)) / gain);
    }
    return residuals;
}

}  // namespace ddsfc::detail
