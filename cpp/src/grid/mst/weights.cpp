#include "grid/mst/weights.hpp"

#include "common/simd.hpp"
#include "grid/edge_sweep.hpp"

namespace ddsfc::detail {
namespace {

/// Weighs the faces between each block of a box and its next neighbours, in both directions.
template <int D>
class Weigher {
public:
    Weigher(const Field& field, const Lattice& lattice, const Bricks& bricks, double alpha,
            const Positions& positions, Buffer<float>& weights)
        : sweep_(field, lattice),
          lattice_(lattice),
          bricks_(bricks),
          positions_(positions),
          value_share_(static_cast<float>((1 - alpha) / (D + 1))),
          weights_(weights.data()) {}

    void weigh(const Box& box) {
        sweep_.run(box, [&](Index z) {
            measure_positions(box, z, position_);
            if (D == 3) measure_positions(box, z + 1, position_above_);
            weigh_axis<0>(position_.data() + 1);
            weigh_axis<1>(position_.data() + sweep_.pitch());
            if constexpr (D == 3) weigh_axis<2>(position_above_.data());
            store(box, z);
        });
    }

private:
    static constexpr int kFaces = 2 * D;
    static constexpr int kParallelEdges = EdgeSweep<D>::kParallelEdges;
    static constexpr int kFaceEdges = D == 2 ? 1 : 4;

    static constexpr Edge face_edge(int face, int i) {
        return D == 2 ? square_edge(face) : edge_in_slot(face, i);
    }

    void measure_positions(const Box& box, Index z, Layer<float>& position) const {
        for (Index y = 0; y <= box.sides[1]; ++y)
            positions_.write_row({box.origin[0], box.origin[1] + y, z}, box.sides[0] + 1,
                                 &position[y * sweep_.pitch()]);
    }

    template <int kAxis>
    void weigh_axis(const float* next_position) {
        constexpr int kLow = face_of(kAxis, false);
        constexpr int kHigh = face_of(kAxis, true);
        Layer<float> forward;
        Layer<float> backward;
        const Index count = sweep_.size();
        for (Index i = 0; i < count; ++i) {
            float shared = 0;  // The paper's u - a - b.
            float here = 0;    // Its w + c, for growing into this block and into the next.
            float there = 0;
            for (int number = 0; number < kParallelEdges; ++number) {
                const Edge edge = edge_along(kAxis, number);
                shared += sweep_.crossing(edge)[i];
                here += sweep_.inner(edge)[i];
                there += sweep_.next_inner(kAxis, edge)[i];
            }
            for (int k = 0; k < kFaceEdges; ++k) {
                shared -=
                    sweep_.inner(face_edge(kHigh, k))[i] + sweep_.next_inner(kAxis, face_edge(kLow, k))[i];
                here += sweep_.inner(face_edge(kLow, k))[i];
                there += sweep_.next_inner(kAxis, face_edge(kHigh, k))[i];
            }
            forward[i] = marked_sum(value_share_ * (shared + there), next_position[i]);
            backward[i] = marked_sum(value_share_ * (shared + here), position_[i]);
        }
        std::copy_n(forward.data(), count, layers_[kHigh].data());
        std::copy_n(backward.data(), count, layers_[kLow].data());
    }

    void store(const Box& box, Index z) {
        const Index width = box.sides[0];
        std::array<Index, kSweepChunk[0] + 1> columns{};
        for (Index x = 0; x <= width; ++x) columns[x] = bricks_.offset(0, box.origin[0] + x) * kFaces;
        for (Index y = 0; y < box.sides[1]; ++y) {
            const Vec3 first{box.origin[0], box.origin[1] + y, z};
            float* row = weights_ + bricks_.number({0, first[1], z}) * kFaces;
            for (int axis = 0; axis < D; ++axis) {
                const int low = face_of(axis, false);
                const int high = face_of(axis, true);
                const Index room = lattice_.full[axis] - 1 - first[axis];
                const Index joined = axis == 0 ? std::min(width, room) : room > 0 ? width : 0;
                const Index on_border = first[axis] > 0 ? 0 : axis == 0 ? 1 : width;
                const float* forward = layers_[high].data() + y * sweep_.pitch();
                const float* backward = layers_[low].data() + y * sweep_.pitch();
                const Index shift =
                    axis == 0 ? 0 : bricks_.offset(axis, first[axis] + 1) - bricks_.offset(axis, first[axis]);
                for (Index x = 0; x < joined; ++x) {
                    row[columns[x] + high] = forward[x];
                    row[columns[axis == 0 ? x + 1 : x] + shift * kFaces + low] = backward[x];
                }
                for (Index x = joined; x < width; ++x) row[columns[x] + high] = kNoNeighbour;
                for (Index x = 0; x < on_border; ++x) row[columns[x] + low] = kNoNeighbour;
            }
        }
    }

    EdgeSweep<D> sweep_;
    const Lattice& lattice_;
    const Bricks& bricks_;
    const Positions& positions_;
    float value_share_;
    float* weights_;
    Layer<float> position_{};
    Layer<float> position_above_{};
    std::array<Layer<float>, kFaces> layers_{};
};

template <int D>
Buffer<float> weigh_all(const Field& field, const Lattice& lattice, const Bricks& bricks, double alpha,
                        const Positions& positions, Runner& runner) {
    Buffer<float> weights(bricks.size() * 2 * D);
    if (bricks.size() > volume(lattice.full)) {
        runner.part(0.1).for_ranges(bricks.size() * 2 * D, Index{1} << 19, [&](Index begin, Index end) {
            std::fill_n(&weights[begin], end - begin, kNoNeighbour);
        });
    }
    const Chunks chunks(lattice.full, kSweepChunk);
    for_each_with<Weigher<D>>(
        runner, chunks.size(),
        [&](Index i, Weigher<D>& weigher) { vectorized([&] { weigher.weigh(chunks[i]); }); }, field, lattice,
        bricks, alpha, positions, weights);
    return weights;
}

}  // namespace

Buffer<float> dual_graph_weights(const Field& field, const Lattice& lattice, const Bricks& bricks,
                                 double alpha, const Positions& positions, Runner& runner) {
    return (lattice.ndim == 2 ? weigh_all<2> : weigh_all<3>)(field, lattice, bricks, alpha, positions,
                                                             runner);
}

}  // namespace ddsfc::detail
