// The spanning tree of Zhou, Johnson and Weiskopf, "Data-Driven Space-Filling Curves" (2021), section 4.
//
// The weights are directed, so the tree is what Prim's greedy growth from the root gives, not an undirected
// minimum spanning tree. That makes the growth sequential: it is the one stage that runs on a single thread.
#include <limits>

#include "common/simd.hpp"
#include "grid/methods.hpp"
#include "grid/mst/bucket_queue.hpp"
#include "grid/mst/weights.hpp"

namespace ddsfc::detail {
namespace {

/// A way to grow into a block. `Id` is 32 bits wide wherever that is enough.
template <class Id>
struct Offer {
    float weight;
    Id id;  ///< The block's number, times 8, plus its face towards the parent.

    Index block() const { return static_cast<Index>(id / 8); }
    int face() const { return static_cast<int>(id % 8); }
};

/// A block's state is one byte. In the tree it is its face towards its parent, or kRoot. Outside it is the
/// grade of its best offer, a coarse form of the weight that keeps most worse offers out of the queue.
constexpr int kRoot = 6;
constexpr int kBestGrade = 8;
constexpr int kWorstGrade = 255;

/// Spreads the weights over buckets and grades, by the range of a sample.
class Grading {
public:
    Grading(const Buffer<float>& weights, const Lattice& lattice, const Bricks& bricks) {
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

    static constexpr int kBuckets = 512;

    int bucket(float weight) const {
        const float place = (weight - low_) * density_ + kFirst;
        const float raised = place > kFirst ? place : kFirst;
        return static_cast<int>(raised < kLast ? raised : kLast);
    }

    /// An offer enters the queue if its grade is at most the block's state, which becomes the grade with its
    /// lowest bit flipped. That bit is 1 for a flat offer, so it shuts out the next flat one, which only
    /// ties.
    static int grade(float weight, int bucket) {
        const int grade = (bucket >> kGradeBits & ~1) | (is_flat(weight) ? 1 : 0);
        return weight == kNoNeighbour ? 256 : grade;
    }

private:
    static constexpr int kGradeBits = 1;
    static constexpr float kFirst = kBestGrade << kGradeBits;
    static constexpr float kLast = kWorstGrade << kGradeBits;

    float low_ = 0;
    float density_ = 1;
};

template <int kFaces, class Id>
void grow(const Buffer<float>& weights, const Lattice& lattice, const Bricks& bricks, Index root,
          std::uint8_t* states, Runner& runner) {
    std::array<std::array<std::make_signed_t<Id>, kFaces>, Bricks::kBlocks> across{};
    for (Index place = 0; place < Bricks::kBlocks; ++place) {
        for (int face = 0; face < kFaces; ++face)
            across[place][face] = static_cast<std::make_signed_t<Id>>(bricks.across(place, face));
    }
    const Grading grading(weights, lattice, bricks);
    BucketQueue<Offer<Id>> queue(Grading::kBuckets, kFaces / 2 * volume(lattice.full));
    const float* const all_weights = weights.data();

    const auto add = [&](Index block, int parent_face) {
        states[block] = static_cast<std::uint8_t>(parent_face);
        const float* out = all_weights + block * kFaces;
        const auto& steps = across[block % Bricks::kBlocks];
        constexpr int kLanes = kFaces == 4 ? 4 : 8;
        std::array<int, kLanes> buckets;
        std::array<int, kLanes> grades;
        DDSFC_KEEP_LOOP
        for (int face = 0; face < kLanes; ++face) {
            buckets[face] = grading.bucket(out[face]);
            grades[face] = Grading::grade(out[face], buckets[face]);
        }
        unsigned better = 0;
        for (int face = 0; face < kFaces; ++face)
            better |= unsigned{grades[face] <= states[block + steps[face]]} << face;
        for (; better != 0; better &= better - 1) {
            const int face = lowest_bit(better);
            const Index next = block + steps[face];
            states[next] = static_cast<std::uint8_t>(grades[face] ^ 1);
            prefetch(all_weights + next * kFaces);
            prefetch(all_weights + next * kFaces + kLanes - 1);
            queue.push({out[face], static_cast<Id>(8 * next + (face ^ 1))}, buckets[face]);
        }
    };
    const auto is_live = [&](const Offer<Id>& offer) { return states[offer.block()] >= kBestGrade; };
    const auto expect = [&](const Offer<Id>& offer) {
        prefetch(all_weights + offer.block() * kFaces);
        prefetch(all_weights + offer.block() * kFaces + 7);
        prefetch(states + offer.block());
    };

    const Index total = volume(lattice.full);
    Offer<Id> offer{0, static_cast<Id>(8 * root + kRoot)};
    Index grown = 1;
    const auto report = [&] { runner.report(grown, total); };
    for (;; ++grown) {
        add(offer.block(), offer.face());
        if (grown == total) return;
        if (grown % (1 << 16) == 0) report();
        do offer = queue.pop(is_live, expect, report);
        while (!is_live(offer));
    }
}

/// Each block has a link to its parent, and one to each neighbour whose parent it is.
Links links_of(const std::uint8_t* states, const Lattice& lattice, const Bricks& bricks, Runner& runner) {
    Links upward(lattice, runner);
    const Chunks chunks = Chunks::rows(lattice.full, Index{1} << 18);
    runner.part(0.5).for_each(chunks.size(), [&](Index i, int) {
        const Box box = chunks[i];
        std::vector<Index> offsets(box.sides[0]);
        for (Index x = 0; x < box.sides[0]; ++x) offsets[x] = bricks.offset(0, box.origin[0] + x);
        for_each_row(box, [&](const Vec3& first) {
            const std::uint8_t* row = states + bricks.number({0, first[1], first[2]});
            std::transform(
                offsets.begin(), offsets.end(), upward.data() + lattice.block_index(first),
                [row](Index offset) { return static_cast<std::uint8_t>(1 << row[offset] & Links::kFaces); });
        });
    });
    Links links(lattice, runner);
    const Index blocks = volume(lattice.blocks);
    runner.for_ranges(blocks, Index{1} << 18, [&](Index begin, Index end) {
        std::uint8_t* __restrict out = links.data();
        const std::uint8_t* __restrict up = upward.data();
        std::copy(up + begin, up + end, out + begin);
        for (int face = 0; face < 2 * lattice.ndim; ++face) {
            const Index step = lattice.across(face);
            const auto mine = static_cast<std::uint8_t>(1 << face);
            const auto theirs = static_cast<std::uint8_t>(1 << (face ^ 1));
            const Index last = std::min(end, blocks - step);
            for (Index block = std::max(begin, -step); block < last; ++block)
                out[block] |= (up[block + step] & theirs) != 0 ? mine : 0;
        }
    });
    return links;
}

}  // namespace

Links grow_mst(const Field& field, const Lattice& lattice, const CurveOptions& options, const Vec3& start,
               Runner& runner) {
    std::array<double, 3> block_size{};
    Vec3 root{};
    for (int axis = 0; axis < 3; ++axis) {
        block_size[axis] = options.block_size.empty()
                               ? static_cast<double>(lattice.cells[axis]) / 4
                               : static_cast<double>(lattice.arrange(options.block_size, 1)[axis]);
        root[axis] = std::min(start[axis] / 2, lattice.full[axis] - 1);
    }
    const Bricks bricks(lattice);
    const Buffer<float> weights =
        dual_graph_weights(field, lattice, bricks, options.alpha, block_size, runner.part(0.12));

    // A margin lets blocks on the border look at neighbours that do not exist.
    Index margin = 0;
    for (int axis = 0; axis < lattice.ndim; ++axis)
        margin = std::max(margin, -bricks.across(0, face_of(axis, false)));
    margin = (margin / Bricks::kBlocks + 1) * Bricks::kBlocks;
    Buffer<std::uint8_t> padded(bricks.size() + 2 * margin);
    runner.part(0.01).for_ranges(bricks.size() + 2 * margin, Index{1} << 21, [&](Index begin, Index end) {
        std::fill_n(&padded[begin], end - begin, kWorstGrade);
    });
    std::uint8_t* const states = padded.data() + margin;

    Runner& growth = runner.part(0.85);
    with_dimensions(lattice, [&](auto dimensions) {
        constexpr int kFaces = 2 * decltype(dimensions)::value;
        if (bricks.size() > Index{1} << 29) {
            return grow<kFaces, std::uint64_t>(weights, lattice, bricks, bricks.number(root), states, growth);
        }
        vectorized([&] {
            grow<kFaces, std::uint32_t>(weights, lattice, bricks, bricks.number(root), states, growth);
        });
    });
    return links_of(states, lattice, bricks, runner.rest());
}

Links grow_context_tree(const Field& field, const Lattice& lattice, const CurveOptions& options,
                        const Vec3& start, Runner& runner) {
    CurveOptions by_value = options;
    by_value.alpha = 0;
    return grow_mst(field, lattice, by_value, start, runner);
}

}  // namespace ddsfc::detail
