// Cycle merging (the paper's section 4.2), by local choices that need no root and so run in parallel.
// cycle_table.hpp explains why they always succeed.
#include "grid/merge.hpp"

#include "common/bits.hpp"
#include "common/per_worker.hpp"
#include "common/simd.hpp"
#include "grid/edge_sweep.hpp"

namespace ddsfc::detail {
namespace {

constexpr int kImageAxes = 1 << 2;

/// The order of four costs, as one bit for each pair: whether the later one is less.
constexpr int ranking_of(float a, float b, float c, float d) {
    return int{b < a} | int{c < a} << 1 | int{c < b} << 2 | int{d < a} << 3 | int{d < b} << 4 |
           int{d < c} << 5;
}

/// The cheapest open slot, by ranking and open slots.
constexpr auto kCheapestSlot = [] {
    std::array<std::array<std::uint8_t, 16>, 64> cheapest{};
    for (int ranking = 0; ranking < 64; ++ranking) {
        for (int open = 1; open < 16; ++open) {
            int best = -1;
            for (int slot = 0; slot < 4; ++slot) {
                if ((open >> slot & 1) == 0) continue;
                if (best < 0 || (ranking >> (slot * (slot - 1) / 2 + best) & 1) != 0) best = slot;
            }
            cheapest[ranking][open] = static_cast<std::uint8_t>(best);
        }
    }
    return cheapest;
}();

/// Chooses link edges and cycles for the cubes of a box. Links that leave the box keep their default edge.
class CubeMerger {
public:
    CubeMerger(const Links& links, const Field& field, const Lattice& lattice,
               std::optional<std::uint64_t> seed, Buffer<Code>& codes)
        : sweep_(field, lattice),
          links_(links.data()),
          lattice_(lattice),
          seed_(seed),
          codes_(codes.data()) {}

    void merge(const Box& box) {
        box_ = box;
        start_from_defaults(box.origin[2]);
        sweep_.run(box, [&](Index z) {
            const bool has_next = z + 1 < box.origin[2] + box.sides[2];
            if (has_next) start_from_defaults(z + 1);
            move_links<0>(z);
            move_links<1>(z);
            if (has_next) move_links<2>(z);
            choose_cycles(z);
        });
    }

private:
    Vec3 row_start(Index y, Index z) const { return {box_.origin[0], box_.origin[1] + y, z}; }

    void start_from_defaults(Index z) {
        for (Index y = 0; y < box_.sides[1]; ++y) {
            const std::uint8_t* faces = links_ + lattice_.block_index(row_start(y, z));
            const int parity = lattice_.parity(row_start(y, z));
            Slots* slots = slots_[z % 2].data() + y * (box_.sides[0] + 1);
            for (Index x = 0; x < box_.sides[0]; ++x)
                slots[x] = table_.default_slots[parity ^ (x & 1)][faces[x]];
        }
    }

    /// Random costs for the `purpose`-th choice in a layer's entry, 8 bits each.
    std::uint64_t random_bits(Index i, Index z, int purpose) const {
        const auto place = static_cast<std::uint64_t>(lattice_.block_index(row_start(0, z)));
        return mix(mix(mix(seed_.value_or(0)) + place) + static_cast<std::uint64_t>(4 * i + purpose));
    }

    static float random_cost(std::uint64_t bits, int k) { return static_cast<float>(bits >> 8 * k & 255); }

    template <int kAxis>
    void rank_slots(Index z, Layer<int>& rankings) const {
        const Index count = sweep_.size();
        if (seed_) {
            for (Index i = 0; i < count; ++i) {
                const std::uint64_t bits = random_bits(i, z, kAxis);
                rankings[i] = ranking_of(random_cost(bits, 0), random_cost(bits, 1), random_cost(bits, 2),
                                         random_cost(bits, 3));
            }
            return;
        }
        // A link adds two edges between the cubes and takes one out of each.
        const auto cost = [&](int slot, Index i) {
            const Edge near = edge_in_slot(face_of(kAxis, true), slot);
            const Edge far = edge_in_slot(face_of(kAxis, false), slot);
            return (sweep_.crossing({kAxis, far.corner})[i] +
                    sweep_.crossing({kAxis, far.other_corner()})[i]) -
                   (sweep_.inner(near)[i] + sweep_.next_inner(kAxis, far)[i]);
        };
        for (Index i = 0; i < count; ++i)
            rankings[i] = ranking_of(cost(0, i), cost(1, i), cost(2, i), cost(3, i));
    }

    template <int kAxis>
    void move_links(Index z) {
        constexpr int kNear = face_of(kAxis, true);
        constexpr int kFar = face_of(kAxis, false);
        Layer<int> rankings;
        rank_slots<kAxis>(z, rankings);

        // Listing the links first keeps the loop over them free of unpredictable branches.
        const Index pitch = sweep_.pitch();
        const Index width = box_.sides[0] - (kAxis == 0 ? 1 : 0);
        Layer<std::uint16_t> listed;
        Index count = 0;
        for (Index y = 0; y < box_.sides[1] - (kAxis == 1 ? 1 : 0); ++y) {
            const std::uint8_t* faces = links_ + lattice_.block_index(row_start(y, z));
            for (Index x = 0; x < width; ++x) {
                listed[count] = static_cast<std::uint16_t>(y * pitch + x);
                count += faces[x] >> kNear & 1;
            }
        }

        Slots* const near = slots_[z % 2].data();
        Slots* const far = kAxis == 2 ? slots_[1 - z % 2].data() : near + (kAxis == 0 ? 1 : pitch);
        for (Index k = 0; k < count; ++k) {
            const int i = listed[k];
            const int open = table_.open_slots(near[i], kNear) & table_.open_slots(far[i], kFar);
            const int move = kCheapestSlot[rankings[i]][open] + 1 - near[i] / kDigit[kNear] % 5;
            near[i] = static_cast<Slots>(near[i] + move * kDigit[kNear]);
            far[i] = static_cast<Slots>(far[i] + move * kDigit[kFar]);
        }
    }

    template <int kCycle, int... kPlaces>
    float cycle_cost(Index i, std::integer_sequence<int, kPlaces...> /*places*/) const {
        return (sweep_.inner(cycle_edge(kCycle, kPlaces))[i] + ...);
    }

    template <class Cost, int... kCycles>
    static int cheapest_cycle(int open, const Cost& cost_of,
                              std::integer_sequence<int, kCycles...> /*cycles*/) {
        float least = std::numeric_limits<float>::max();
        int best = 0;
        const auto consider = [&](int cycle, float cost) {
            const float offered = (open >> cycle & 1) != 0 ? cost : std::numeric_limits<float>::max();
            best = offered < least ? cycle : best;
            least = offered < least ? offered : least;
        };
        (consider(kCycles, cost_of(std::integral_constant<int, kCycles>{})), ...);
        return best;
    }

    void choose_cycles(Index z) {
        constexpr auto kCycles = std::make_integer_sequence<int, kCubeCycles>{};
        const Index count = sweep_.size();
        const Slots* slots = slots_[z % 2].data();
        Layer<int> cycles;
        for (Index i = 0; i < count; ++i) cycles[i] = table_.open_cycles(slots[i]);
        if (seed_) {
            for (Index i = 0; i < count; ++i) {
                const std::uint64_t bits = random_bits(i, z, 3);
                cycles[i] =
                    cheapest_cycle(cycles[i], [&](int cycle) { return random_cost(bits, cycle); }, kCycles);
            }
        } else {
            for (Index i = 0; i < count; ++i) {
                const auto cost = [&](auto cycle) {
                    return cycle_cost<decltype(cycle)::value>(i, std::make_integer_sequence<int, 8>{});
                };
                cycles[i] = cheapest_cycle(cycles[i], cost, kCycles);
            }
        }
        for (Index y = 0; y < box_.sides[1]; ++y) {
            Code* codes = codes_ + lattice_.block_index(row_start(y, z));
            const Index first = y * sweep_.pitch();
            for (Index x = 0; x < box_.sides[0]; ++x)
                codes[x] = table_.cube_codes[slots[first + x]][cycles[first + x]];
        }
    }

    const CycleTable& table_ = CycleTable::get();
    EdgeSweep<3> sweep_;
    const std::uint8_t* links_;
    const Lattice& lattice_;
    std::optional<std::uint64_t> seed_;
    Code* codes_;
    Box box_{};
    std::array<Layer<Slots>, 2> slots_{};  ///< For the even and the odd layer.
};

int thin_axes_of(const Lattice& lattice, const Vec3& block) {
    int thin_axes = 0;
    for (int axis = 0; axis < 3; ++axis) thin_axes |= int{2 * block[axis] + 1 == lattice.cells[axis]} << axis;
    return thin_axes;
}

/// Calls `visit(block, thin_axes)` for the blocks of the leftover layers, except a single cell in the corner.
template <class Visit>
void for_each_leftover(const Lattice& lattice, Runner& runner, const Visit& visit) {
    Box layer{{0, 0, 0}, lattice.blocks};
    for (int axis = 0; axis < lattice.ndim; ++axis) {
        layer.origin[axis] = lattice.full[axis];
        layer.sides[axis] = lattice.blocks[axis] - lattice.full[axis];
        for_each_row(layer, [&](Vec3 block) {
            for (; block[0] < layer.origin[0] + layer.sides[0]; ++block[0]) {
                const int thin_axes = thin_axes_of(lattice, block);
                if (thin_axes != 7) visit(block, thin_axes);
            }
        });
        runner.report(0);
        layer.origin[axis] = 0;
        layer.sides[axis] = lattice.full[axis];
    }
}

/// A square hangs on the cube beside it. A pair in an image does too; in a volume it hangs on one of the two
/// squares beside it. Their default edges differ, so at most one of them has given the needed edge to its
/// cube.
int leftover_link_axis(const Lattice& lattice, const Vec3& block, int thin_axes) {
    const int odd_axes = lattice.ndim == 2 ? thin_axes & ~kImageAxes : thin_axes;
    const int first = lowest_bit(odd_axes);
    if (odd_axes == 1 << first) return first;
    const int second = lowest_bit(odd_axes ^ 1 << first);
    const int square_face = face_of(second, false);
    const int square_parity = lattice.parity(block) ^ 1 << first;
    const Edge taken = edge_in_slot(square_face, CycleTable::get().default_slot[square_parity][square_face]);
    return taken.id() == Edge{3 - first - second, 1 << first}.id() ? second : first;
}

}  // namespace

Buffer<Code> merge_cycles(Links links, const Field& field, const Lattice& lattice,
                          std::optional<std::uint64_t> seed, Runner& runner) {
    runner.stage(0.82);
    const CycleTable& table = CycleTable::get();
    const std::uint8_t* const faces = links.data();
    Buffer<Code> codes(volume(lattice.blocks));
    // A single cell in the corner is not on the cycle: it gets a code without doors.
    if (lattice.all_odd()) codes[volume(lattice.blocks) - 1] = table.cube_codes[0][0];

    for_each_leftover(lattice, runner, [&](const Vec3& block, int thin_axes) {
        links.join(lattice.block_index(block), face_of(leftover_link_axis(lattice, block, thin_axes), false));
    });
    if (lattice.ndim == 2) {
        const auto& squares = table.thin_codes[kImageAxes][0];
        runner.for_ranges(volume(lattice.blocks), Index{1} << 20, [&](Index begin, Index end) {
            for (Index block = begin; block < end; ++block) codes[block] = squares[faces[block]];
        });
    } else {
        const Tiling tiles(lattice.full, kSweepTile);
        for_each_with<CubeMerger>(
            runner, tiles.size(),
            [&](Index i, CubeMerger& merger) { vectorized([&] { merger.merge(tiles[i]); }); }, links, field,
            lattice, seed, codes);
    }
    for_each_leftover(lattice, runner, [&](const Vec3& block, int thin_axes) {
        const Index index = lattice.block_index(block);
        codes[index] = table.thin_codes[thin_axes][lattice.parity(block)][faces[index]];
    });
    return codes;
}

}  // namespace ddsfc::detail
