// The difference in value across every edge of a box of blocks, one layer of blocks at a time.
//
// Each kind of edge has its own array over the layer, so the stages that weigh edges are flat loops that
// vectorize, and none of them sees channels or missing values.
#pragma once

#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "common/bits.hpp"
#include "grid/cube.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

/// The largest box that a sweep takes: long rows suit the memory, and a layer's arrays fit the cache.
constexpr Vec3 kSweepChunk{128, 8, 32};

/// Room for a layer with one more row and column, and for reading a row past its end.
constexpr Index kLayerRoom = (kSweepChunk[0] + 1) * (kSweepChunk[1] + 2) + 14;

template <class T>
using Layer = std::array<T, kLayerRoom>;

template <int D>
class EdgeSweep {
public:
    static constexpr int kCorners = 1 << D;
    static constexpr int kParallelEdges = kCorners / 2;

    EdgeSweep(const Field& field, const Lattice& lattice)
        : field_(field),
          lattice_(lattice),
          values_(2 * field.channels() * kCorners),
          edges_(3 * D * kParallelEdges) {}

    /// Calls `visit(z)` for each layer of the box, with the accessors below set to that layer.
    template <class Visit>
    void run(const Box& box, const Visit& visit) {
        box_ = box;
        field_.cover(lattice_.cells_of({box.origin, {box.sides[0] + 1, box.sides[1] + 1, box.sides[2] + 1}}),
                     window_);
        pitch_ = (box.sides[0] + 1) | 1;
        load(box.origin[2], current_);
        for (Index z = box.origin[2]; z < box.end(2); ++z) {
            if (z + 1 < lattice_.full[2]) load(z + 1, 1 - current_);
            measure_crossings();
            visit(z);
            current_ = 1 - current_;
        }
    }

    /// Block (x, y) of the box is at `x + y * pitch()`, and the pitch is odd. Entries outside the grid hold
    /// arbitrary numbers.
    Index pitch() const { return pitch_; }
    Index size() const { return pitch_ * box_.sides[1]; }

    /// An edge inside each block.
    const float* inner(const Edge& edge) const { return edges_[array_of(current_, edge)].data(); }

    /// The same edge inside the next block along `axis`.
    const float* next_inner(int axis, const Edge& edge) const {
        return edges_[array_of(axis == 2 ? 1 - current_ : current_, edge)].data() + shift(axis);
    }

    /// The edge that continues `edge` into the next block along its axis.
    const float* crossing(const Edge& edge) const { return edges_[array_of(2, edge)].data(); }

private:
    static int array_of(int set, const Edge& edge) {
        return (set * D + edge.axis) * kParallelEdges + edge.number();
    }
    Index shift(int axis) const { return axis == 0 ? 1 : axis == 1 ? pitch_ : 0; }

    float* corner_values(int set, Index channel, int corner) {
        return values_[(set * field_.channels() + channel) * kCorners + corner].data();
    }

    void load(Index z, int set) {
        const Index width = std::min(box_.sides[0] + 1, lattice_.full[0] - box_.origin[0]);
        const Index height = std::min(box_.sides[1] + 1, lattice_.full[1] - box_.origin[1]);
        std::array<float, 2 * (kSweepChunk[0] + 1)> row;
        for (Index channel = 0; channel < field_.channels(); ++channel) {
            for (int dz = 0; dz < D - 1; ++dz) {
                for (Index y = 0; y < 2 * height; ++y) {
                    const int corner = 4 * dz + 2 * static_cast<int>(y % 2);
                    field_.read(channel, {2 * box_.origin[0], 2 * box_.origin[1] + y, 2 * z + dz}, 2 * width,
                                row.data(), &window_);
                    split_pairs(row.data(), width, corner_values(set, channel, corner) + y / 2 * pitch_,
                                corner_values(set, channel, corner + 1) + y / 2 * pitch_);
                }
            }
        }
        for_each_edge([&](const Edge& edge) {
            measure(edges_[array_of(set, edge)].data(), size() + pitch_, [&](Index channel) {
                return std::pair{corner_values(set, channel, edge.corner),
                                 corner_values(set, channel, edge.other_corner())};
            });
        });
    }

    void measure_crossings() {
        for_each_edge([&](const Edge& edge) {
            const int next = edge.axis == 2 ? 1 - current_ : current_;
            measure(edges_[array_of(2, edge)].data(), size(), [&](Index channel) {
                return std::pair{corner_values(current_, channel, edge.other_corner()),
                                 corner_values(next, channel, edge.corner) + shift(edge.axis)};
            });
        });
    }

    template <class Visit>
    static void for_each_edge(const Visit& visit) {
        for (int axis = 0; axis < D; ++axis) {
            for (int number = 0; number < kParallelEdges; ++number) visit(edge_along(axis, number));
        }
    }

    static void split_pairs(const float* __restrict row, Index pairs, float* __restrict even,
                            float* __restrict odd) {
        for (Index i = 0; i < pairs; ++i) {
            even[i] = row[2 * i];
            odd[i] = row[2 * i + 1];
        }
    }

    /// Capping at 1 puts a missing value equally far from every number.
    static float difference(float a, float b) {
        // Floats that are not negative order as their bits do, and an integer minimum is one instruction.
        return bit_cast<float>(
            std::min(bit_cast<std::int32_t>(std::abs(a - b)), bit_cast<std::int32_t>(1.0F)));
    }

    /// Writes the L2 norm over channels of the differences between the two arrays of `ends(channel)`.
    template <class Ends>
    void measure(float* __restrict out, Index count, const Ends& ends) const {
        if (field_.channels() == 1) {
            const auto [a, b] = ends(0);
            for (Index i = 0; i < count; ++i) out[i] = difference(a[i], b[i]);
            return;
        }
        std::fill_n(out, count, 0.0F);
        for (Index channel = 0; channel < field_.channels(); ++channel) {
            const auto [a, b] = ends(channel);
            for (Index i = 0; i < count; ++i) out[i] += difference(a[i], b[i]) * difference(a[i], b[i]);
        }
        for (Index i = 0; i < count; ++i) out[i] = std::sqrt(out[i]);
    }

    struct alignas(32) AlignedLayer : Layer<float> {};

    const Field& field_;
    const Lattice& lattice_;
    Window window_;
    std::vector<AlignedLayer> values_;  ///< By set, channel and corner. The sets are this layer and the next.
    std::vector<AlignedLayer> edges_;   ///< The two sets of inner edges, then the crossings.
    Box box_{};
    Index pitch_ = 0;
    int current_ = 0;
};

}  // namespace ddsfc::detail
