// The spanning tree of Zhou, Johnson and Weiskopf, "Data-Driven Space-Filling Curves" (2021), section 4.
//
// The weights are directed, so the tree is what Prim's greedy growth from the root gives, not an undirected
// minimum spanning tree. That makes the growth sequential: it is the one stage that runs on a single thread.
#include "common/simd.hpp"
#include "grid/methods.hpp"
#include "grid/mst/bucket_queue.hpp"
#include "grid/mst/grades.hpp"

namespace ddsfc::detail {
namespace {

/// A block's state is one byte. In the tree it is its face towards its parent, or kRoot. Outside it comes
/// from the grade of its best offer, and keeps most worse offers out of the queue.
constexpr int kRoot = 6;

/// An *offer* is a way to grow into a block, as one number: the block's, a bit for a flat weight, and three
/// for its face towards the parent. `Id` is 32 bits wide wherever that is enough.
template <int kFaces, class Id>
class Offers {
public:
    Offers(const Buffer<float>& weights, const Positions& positions, const Lattice& lattice,
           const Bricks& bricks)
        : weights_(weights.data()),
          positions_(positions),
          bricks_(bricks),
          grading_(weights, lattice, bricks) {
        for (Index place = 0; place < Bricks::kBlocks; ++place) {
            for (int face = 0; face < kFaces; ++face)
                across_[place][face] = static_cast<std::make_signed_t<Id>>(bricks.across(place, face));
        }
    }

    static Id make(Index block, bool is_flat, int face) {
        return static_cast<Id>(16 * block + (is_flat ? 8 : 0) + face);
    }
    static Index block(Id offer) { return static_cast<Index>(offer / 16); }
    static int face(Id offer) { return static_cast<int>(offer % 8); }

    /// By face, the change in number to a block's neighbour.
    const auto& steps(Index block) const { return across_[static_cast<Id>(block) % Bricks::kBlocks]; }

    const Grading& grading() const { return grading_; }
    int bucket(float weight) const { return grading_.bucket(weight); }

    /// Computing a flat one takes less than waiting for it.
    float weight(Id offer) const {
        if ((offer & 8) != 0) return marked_sum(0, positions_.at(bricks_.block_at(offer / 16)));
        const Index parent = block(offer) + steps(block(offer))[face(offer)];
        return weights_[parent * kFaces + (face(offer) ^ 1)];
    }

private:
    const float* weights_;
    const Positions& positions_;
    const Bricks& bricks_;
    Grading grading_;
    std::array<std::array<std::make_signed_t<Id>, 8>, Bricks::kBlocks> across_{};
};

template <int kFaces, class Id>
void grow(const Buffer<float>& weights, const Positions& positions, const Lattice& lattice,
          const Bricks& bricks, Index root, std::uint8_t* states, Runner& runner) {
    const Offers<kFaces, Id> offers(weights, positions, lattice, bricks);
    Buffer<Grades> padded(bricks.size() + 2 * bricks.margin());
    Grades* const all_grades = padded.data() + bricks.margin();
    grade_blocks(weights, offers.grading(), lattice, bricks, all_grades, runner.part(0.03));
    BucketQueue<Id, Offers<kFaces, Id>> queue(offers, Grading::kBuckets, kFaces / 2 * volume(lattice.full));

    // An offer enters the queue if its grade is at most the block's state, which becomes the grade with its
    // lowest bit flipped. That bit is 1 for a flat offer, so it shuts out the next flat one, which only ties.
    const auto add = [&](Index block, int parent_face) {
        states[block] = static_cast<std::uint8_t>(parent_face);
        const Grades grades = all_grades[block];
        const auto& steps = offers.steps(block);
        unsigned better = 0;
        for (int face = kFaces - 1; face >= 0; --face)
            better = 2 * better + unsigned{grades.grade(face) <= states[block + steps[face]]};
        // The next block is most often one of these.
        for (int face = 0; face < kFaces; ++face) prefetch(all_grades + block + steps[face]);
        for (; better != 0; better &= better - 1) {
            const int face = lowest_bit(better);
            const Index next = block + steps[face];
            states[next] = grades.grade(face) ^ 1;
            queue.push(offers.make(next, grades.grade(face) % 2 == 1, face ^ 1), grades.bucket(face));
        }
    };
    const auto is_live = [&](Id offer) { return states[offers.block(offer)] >= Grading::kBest; };
    const auto expect = [&](Id offer) {
        prefetch(all_grades + offers.block(offer));
        prefetch(states + offers.block(offer));
    };

    const Index total = volume(lattice.full);
    Id offer = offers.make(root, false, kRoot);
    Index grown = 1;
    const auto report = [&] { runner.report(grown, total); };
    for (;; ++grown) {
        add(offers.block(offer), offers.face(offer));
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
    const Positions positions(lattice, options.alpha, block_size);
    const Buffer<float> weights =
        dual_graph_weights(field, lattice, bricks, options.alpha, positions, runner.part(0.12));

    const Index margin = bricks.margin();
    Buffer<std::uint8_t> padded(bricks.size() + 2 * margin);
    runner.part(0.01).for_ranges(bricks.size() + 2 * margin, Index{1} << 21, [&](Index begin, Index end) {
        std::fill_n(&padded[begin], end - begin, Grading::kWorst);
    });
    std::uint8_t* const states = padded.data() + margin;

    Runner& growth = runner.part(0.85);
    with_dimensions(lattice, [&](auto dimensions) {
        constexpr int kFaces = 2 * decltype(dimensions)::value;
        if (bricks.size() > Index{1} << 28) {
            return grow<kFaces, std::uint64_t>(weights, positions, lattice, bricks, bricks.number(root),
                                               states, growth);
        }
        vectorized([&] {
            grow<kFaces, std::uint32_t>(weights, positions, lattice, bricks, bricks.number(root), states,
                                        growth);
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
