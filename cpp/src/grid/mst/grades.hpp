// The weights in a coarse form that fits the cache. It settles most of Prim's choices, and the growth reads a
// weight itself only to sort a bucket of its queue.
#pragma once

#include "grid/mst/weights.hpp"

namespace ddsfc::detail {

/// Spreads the weights over buckets, by the range of a sample.
class Grading {
public:
    static constexpr int kBuckets = 512;
    /// Grades leave room for other marks in a byte below them, and for a missing neighbour's above them.
    static constexpr int kBest = 8, kWorst = 253;

    Grading(const Buffer<float>& weights, const Lattice& lattice, const Bricks& bricks);

    int bucket(float weight) const {
        const float place = (weight - low_) * density_ + kFirst;
        const float raised = place > kFirst ? place : kFirst;
        return static_cast<int>(weight == kNoNeighbour ? kBuckets - 1 : raised < kLast ? raised : kLast);
    }

private:
    static constexpr float kFirst = 2 * kBest, kLast = 2 * kWorst;

    float low_ = 0;
    float density_ = 1;
};

/// Ten bits for each face of a block. The lower eight are the *grade*: seven bits of the bucket, and 1 if the
/// weight is flat. The bucket's last two bits follow.
struct Grades {
    static constexpr int kBits = 10;

    static std::uint32_t of(float weight, int bucket) {
        return (bucket >> 1 & ~1) | (is_flat(weight) ? 1 : 0) | (bucket & 3) << 8;
    }

    std::uint8_t grade(int face) const { return static_cast<std::uint8_t>(bits >> kBits * face); }
    int bucket(int face) const {
        const auto own = static_cast<unsigned>(bits >> kBits * face);
        return static_cast<int>((own & 254) << 1 | (own >> 8 & 3));
    }

    std::uint64_t bits;
};

/// Writes them by a block's number in `bricks`.
void grade_blocks(const Buffer<float>& weights, const Grading& grading, const Lattice& lattice,
                  const Bricks& bricks, Grades* grades, Runner& runner);

}  // namespace ddsfc::detail
