#include "grid/mst/grades.hpp"

#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

template <int kFaces>
void grade_brick(const float* weights, Grading grading, Grades* __restrict out) {
    std::array<std::uint32_t, Bricks::kBlocks * kFaces> faces;
    for (std::size_t i = 0; i < faces.size(); ++i)
        faces[i] = Grades::of(weights[i], grading.bucket(weights[i]));
    for (Index i = 0; i < Bricks::kBlocks; ++i) {
        std::uint64_t bits = 0;
        for (int face = 0; face < kFaces; ++face)
            bits |= std::uint64_t{faces[i * kFaces + face]} << Grades::kBits * face;
        out[i].bits = bits;
    }
}

}  // namespace

Grading::Grading(const Buffer<float>& weights, const Lattice& lattice, const Bricks& bricks) {
    const Index faces = Index{2} * lattice.ndim;
    std::vector<float> sample;
    for (Index i = 0; i < std::min<Index>(volume(lattice.full), 2000); ++i) {
        const float weight = weights[bricks.number(lattice.random_block(i)) * faces + i % faces];
        if (weight != kNoNeighbour) sample.push_back(weight);
    }
    if (sample.empty()) return;
    std::sort(sample.begin(), sample.end());
    const float low = sample[sample.size() / 100];
    const float high = sample[sample.size() - 1 - sample.size() / 20];
    const float margin = high - low > 1e-20F ? (high - low) / 10 : 0.1F;
    low_ = low - margin;
    density_ = (kLast - kFirst) / (high - low + 2 * margin);
}

void grade_blocks(const Buffer<float>& weights, const Grading& grading, const Lattice& lattice,
                  const Bricks& bricks, Grades* grades, Runner& runner) {
    runner.for_ranges(bricks.size(), 512 * Bricks::kBlocks, [&](Index begin, Index end) {
        with_dimensions(lattice, [&](auto dimensions) {
            constexpr int kFaces = 2 * decltype(dimensions)::value;
            vectorized([&] {
                for (Index first = begin; first < end; first += Bricks::kBlocks)
                    grade_brick<kFaces>(&weights[first * kFaces], grading, &grades[first]);
            });
        });
    });
}

}  // namespace ddsfc::detail
