// The spanning tree of Zhou, Johnson and Weiskopf, "Data-Driven Space-Filling Curves" (2021), section 4.
//
// The weights are directed, so the tree is what Prim's greedy growth from the root gives, not an undirected
// minimum spanning tree. That makes the growth sequential: it is the one stage that runs on a single thread.
#include <limits>

#include "common/simd.hpp"
#include "grid/bucket_queue.hpp"
#include "grid/spanning_tree.hpp"
#include "grid/weights.hpp"

namespace ddsfc::detail {
namespace {

/// A way to grow into a block. `Id` is 32 bits wide wherever that is enough.
template <class Id>
struct Offer {
    float weight;
    Id block_and_face;  ///< The block, times 8, plus the parent's face that leads to it.

    Index block() const { return static_cast<Index>(block_and_face / 8); }
    int face() const { return static_cast<int>(block_and_face % 8); }
};

/// The range that holds most of the weights, from a sample.
std::pair<float, float> usual_range(const Buffer<float>& weights, const Lattice& lattice) {
    const Index faces = Index{2} * lattice.ndim;
    const auto pick = [](Index i, int k, Index count) { return static_cast<Index>(mix(4 * i + k) % count); };
    std::vector<float> sample;
    for (Index i = 0; i < std::min<Index>(volume(lattice.full), 2000); ++i) {
        const Vec3 block{pick(i, 0, lattice.full[0]), pick(i, 1, lattice.full[1]),
                         pick(i, 2, lattice.full[2])};
        const float weight = weights[lattice.block_index(block) * faces + pick(i, 3, faces)];
        if (weight != kNoNeighbour) sample.push_back(weight);
    }
    if (sample.empty()) return {0.0F, 1.0F};
    std::sort(sample.begin(), sample.end());
    const float low = sample[sample.size() / 100];
    const float high = sample[sample.size() - 1 - sample.size() / 20];
    return high > low ? std::pair{low, high} : std::pair{low - 0.5F, low + 0.5F};
}

template <int kFaces, class Id>
void grow(const Buffer<float>& weights, const Lattice& lattice, Index root, Links& links, Runner& runner) {
    constexpr float kInTree = -std::numeric_limits<float>::infinity();
    const Index blocks = volume(lattice.blocks);

    // The best offer for each block. A margin lets blocks on the border look at neighbours that do not exist.
    const Index margin = lattice.block_step[lattice.ndim - 1];
    Buffer<float> offers(blocks + 2 * margin);
    runner.for_ranges(blocks + 2 * margin, Index{1} << 19, [&](Index begin, Index end) {
        std::fill_n(&offers[begin], end - begin, kNoNeighbour);
    });
    float* const best = offers.data() + margin;

    std::array<Index, kFaces> across{};
    for (int face = 0; face < kFaces; ++face) across[face] = lattice.across(face);

    runner.stage(0.72);
    const auto [low, high] = usual_range(weights, lattice);
    using Queue = BucketQueue<Offer<Id>>;
    Queue queue(low, high, std::clamp<Index>(blocks / 16, 2, Queue::kMostBuckets));

    const auto add = [&](Index block) {
        best[block] = kInTree;
        const float* out = &weights[block * kFaces];
        unsigned better = 0;
        for (int face = 0; face < kFaces; ++face)
            better |= unsigned{out[face] < best[block + across[face]]} << face;
        for (; better != 0; better &= better - 1) {
            const int face = lowest_bit(better);
            const Index next = block + across[face];
            best[next] = out[face];
            prefetch(&weights[next * kFaces]);
            queue.push({out[face], static_cast<Id>(8 * next + face)});
        }
    };
    const auto is_live = [&](const Offer<Id>& offer) { return best[offer.block()] == offer.weight; };
    const auto expect = [&](const Offer<Id>& offer) {
        prefetch(&weights[offer.block() * kFaces]);
        for (int face = 2; face < kFaces; ++face) prefetch(best + offer.block() + across[face]);
    };

    add(root);
    Index grown = 1;
    const Index total = volume(lattice.full);
    for (Offer<Id> offer{}; grown < total && queue.pop(offer, is_live, expect);) {
        if (!is_live(offer)) continue;
        links.join(offer.block(), offer.face() ^ 1);
        add(offer.block());
        if (++grown % (1 << 16) == 0) runner.report(static_cast<double>(grown) / static_cast<double>(total));
    }
}

}  // namespace

Links grow_prim_tree(const Field& field, const Lattice& lattice, double alpha,
                     const std::array<double, 3>& block_size, Index root, Runner& runner) {
    runner.stage(0.12);
    const Buffer<float> weights = dual_graph_weights(field, lattice, alpha, block_size, runner);
    runner.stage(0.13);
    Links links(lattice, runner);
    const bool small = volume(lattice.blocks) <= Index{1} << 29;
    const auto grow_2d = small ? grow<4, std::uint32_t> : grow<4, std::uint64_t>;
    const auto grow_3d = small ? grow<6, std::uint32_t> : grow<6, std::uint64_t>;
    (lattice.ndim == 2 ? grow_2d : grow_3d)(weights, lattice, root, links, runner);
    return links;
}

}  // namespace ddsfc::detail
