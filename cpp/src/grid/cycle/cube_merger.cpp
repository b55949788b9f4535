#include "grid/cycle/cube_merger.hpp"

#include <cstring>
#include <limits>

#include "common/bits.hpp"
#include "common/simd.hpp"
#include "common/unroll.hpp"

namespace ddsfc::detail {
namespace {

constexpr float kRuledOut = std::numeric_limits<float>::infinity();

constexpr bool holds(int cycle, const Edge& edge) {
    for (int place = 0; place < 8; ++place) {
        if (cycle_edge(cycle, place).id() == edge.id()) return true;
    }
    return false;
}

/// By face and slot: the two cycles that lack that edge.
constexpr auto kLacking = [] {
    std::array<std::array<std::array<std::uint8_t, 2>, 4>, 6> lacking{};
    for (int face = 0; face < 6; ++face) {
        for (int slot = 0; slot < 4; ++slot) {
            int count = 0;
            for (int cycle = 0; cycle < kCubeCycles; ++cycle) {
                if (!holds(cycle, edge_in_slot(face, slot)))
                    lacking[face][slot][count++] = static_cast<std::uint8_t>(cycle);
            }
        }
    }
    return lacking;
}();

template <int kFace, int kSlot>
float cheapest_cycle_through(const std::array<Layer<float>, kCubeCycles>& costs, Index i) {
    float least = kRuledOut;
    bool first = true;
    unroll<kCubeCycles>([&](auto cycle) {
        if constexpr (holds(decltype(cycle)::value, edge_in_slot(kFace, kSlot))) {
            least = first || costs[cycle][i] < least ? costs[cycle][i] : least;
            first = false;
        }
    });
    return least;
}

/// A cost's bits with a choice in place of the lowest three, so that one minimum finds both. Costs that are
/// not negative sort as their bits do. A choice whose bit in `open` is 0 sorts last.
std::uint32_t tagged(float cost, int choice, int open) {
    const auto closed = static_cast<std::uint32_t>(~open >> choice & 1) << 31;
    return (bit_cast<std::uint32_t>(cost) & 0x7ffffff8U) | closed | static_cast<std::uint32_t>(choice);
}

/// The even and the odd places below `end` whose flag is 1. Flags are 0 for 8 places from `end` on.
struct Flagged {
    Flagged(const std::uint8_t* flags, Index end) {
        Index even = 0;
        Index odd = 0;
        for (Index first = 0; first < end; first += 8) {
            std::uint64_t any = 0;
            std::memcpy(&any, flags + first, sizeof any);
            if (any == 0) continue;
            for (Index i = first; i < first + 8; i += 2) {
                places[0][even] = static_cast<std::uint16_t>(i);
                places[1][odd] = static_cast<std::uint16_t>(i + 1);
                even += flags[i];
                odd += flags[i + 1];
            }
        }
        counts = {even, odd};
    }

    std::array<Layer<std::uint16_t>, 2> places;
    std::array<Index, 2> counts{};
};

}  // namespace

void CubeMerger::randomize(Layer<float>& costs, Index z, int purpose) const {
    const std::uint64_t stream =
        mix(mix(mix(seed_.value_or(0)) + lattice_.block_index(row_start(0, z))) + purpose);
    for (Index i = 0; i < sweep_.size(); ++i) costs[i] = static_cast<float>(1 + mix(stream + i) % 1024);
}

template <bool kNext>
void CubeMerger::begin_layer(Index z) {
    Cubes& cubes = layers_[z % 2];
    const Index count = sweep_.size();
    unroll<kCubeCycles>([&](auto cycle) {
        if (seed_) return randomize(cubes.cycle_costs[cycle], z, cycle);
        float* __restrict costs = cubes.cycle_costs[cycle].data();
        std::array<const float*, 8> edges{};
        for (int place = 0; place < 8; ++place) {
            edges[place] = kNext ? sweep_.next_inner(2, cycle_edge(cycle, place))
                                 : sweep_.inner(cycle_edge(cycle, place));
        }
        for (Index i = 0; i < count; ++i) {
            float sum = edges[0][i];
            for (int place = 1; place < 8; ++place) sum += edges[place][i];
            costs[i] = sum;
        }
    });
    const Index width = box_.sides[0];
    for (Index y = 0; y < box_.sides[1]; ++y) {
        const std::uint8_t* faces = links_ + lattice_.block_index(row_start(y, z));
        const int parity = lattice_.parity(row_start(y, z));
        const Index first = y * sweep_.pitch();
        for (Index x = 0; x < width; ++x)
            cubes.slots[first + x] = table_.default_slots[parity ^ (x & 1)][faces[x] & Links::kFaces];
        std::uint8_t* __restrict movable = &cubes.movable[first];
        const float* costs = &cubes.cycle_costs[0][first];
        for (Index x = 0; x < width; ++x) {
            const std::uint8_t linked = faces[x] < Links::kUniform ? faces[x] : 0;
            movable[x] = costs[x] > 0 ? linked : 0;
        }
    }
}

/// A link adds two edges between the cubes and takes one out of each.
template <int kAxis>
void CubeMerger::weigh_slots(Index z, std::array<Layer<float>, 4>& costs) const {
    const Index count = sweep_.size();
    for (int slot = 0; slot < 4; ++slot) {
        if (seed_) {
            randomize(costs[slot], z, kCubeCycles + 4 * kAxis + slot);
            continue;
        }
        const Edge far = edge_in_slot(face_of(kAxis, false), slot);
        const float* first = sweep_.crossing({kAxis, far.corner});
        const float* second = sweep_.crossing({kAxis, far.other_corner()});
        const float* here = sweep_.inner(edge_in_slot(face_of(kAxis, true), slot));
        const float* there = sweep_.next_inner(kAxis, far);
        float* __restrict out = costs[slot].data();
        for (Index i = 0; i < count; ++i) out[i] = (first[i] + second[i]) - (here[i] + there[i]);
    }
}

template <int kAxis>
void CubeMerger::move_links(Index z) {
    constexpr int kNear = face_of(kAxis, true);
    constexpr int kFar = face_of(kAxis, false);
    Cubes& near = layers_[z % 2];
    Cubes& far = layers_[(kAxis == 2 ? z + 1 : z) % 2];
    const Index pitch = sweep_.pitch();
    const Index shift = kAxis == 0 ? 1 : kAxis == 1 ? pitch : 0;

    // Listing the links first keeps the loop over them free of unpredictable branches.
    const Index end = sweep_.size() - (kAxis == 1 ? pitch : 0);
    Layer<std::uint8_t> wanted;
    for (Index i = 0; i < end; ++i)
        wanted[i] = (near.movable[i] >> kNear | far.movable[i + shift] >> kFar) & 1;
    const Index width = box_.sides[0] - (kAxis == 0 ? 1 : 0);
    for (Index row = 0; row < end; row += pitch) std::fill(&wanted[row + width], &wanted[row + pitch], 0);
    std::fill_n(&wanted[end], 8, 0);
    const Flagged flagged(wanted.data(), end);
    if (flagged.counts[0] + flagged.counts[1] == 0) return;

    std::array<Layer<float>, 4> slot_costs;
    weigh_slots<kAxis>(z, slot_costs);
    const auto best_slot = [&](Index i, Index j) {
        const int open = table_.open_slots(near.slots[i], kNear) & table_.open_slots(far.slots[j], kFar);
        std::uint32_t best = std::numeric_limits<std::uint32_t>::max();
        unroll<4>([&](auto slot) {
            constexpr int kSlot = decltype(slot)::value;
            const float cycles = cheapest_cycle_through<kNear, kSlot>(near.cycle_costs, i) +
                                 cheapest_cycle_through<kFar, kSlot>(far.cycle_costs, j);
            best = std::min(best, tagged(cycles + slot_costs[kSlot][i], kSlot, open));
        });
        return static_cast<std::uint16_t>(best % 8);
    };
    const auto move = [&](Index i, Index j, int slot) {
        const int change = slot + 1 - near.slots[i] / kDigit[kNear] % 5;
        near.slots[i] = static_cast<Slots>(near.slots[i] + change * kDigit[kNear]);
        far.slots[j] = static_cast<Slots>(far.slots[j] + change * kDigit[kFar]);
        for (const int cycle : kLacking[kNear][slot]) near.cycle_costs[cycle][i] = kRuledOut;
        for (const int cycle : kLacking[kFar][slot]) far.cycle_costs[cycle][j] = kRuledOut;
    };
    // Links at places of one parity share no cube, so none has to wait for another's choice.
    for (int parity = 0; parity < 2; ++parity) {
        const auto& places = flagged.places[parity];
        Layer<std::uint16_t> slots;
        for (Index k = 0; k < flagged.counts[parity]; ++k) slots[k] = best_slot(places[k], places[k] + shift);
        for (Index k = 0; k < flagged.counts[parity]; ++k) move(places[k], places[k] + shift, slots[k]);
    }
}

void CubeMerger::choose_cycles(Index z) {
    const Cubes& cubes = layers_[z % 2];
    const Index count = sweep_.size();
    Layer<int> cycles;
    for (Index i = 0; i < count; ++i) cycles[i] = table_.open_cycles(cubes.slots[i]);
    for (Index i = 0; i < count; ++i) {
        std::uint32_t best = std::numeric_limits<std::uint32_t>::max();
        for (int cycle = 0; cycle < kCubeCycles; ++cycle)
            best = std::min(best, tagged(cubes.cycle_costs[cycle][i], cycle, cycles[i]));
        cycles[i] = static_cast<int>(best % 8);
    }
    for (Index y = 0; y < box_.sides[1]; ++y) {
        Code* codes = codes_ + lattice_.block_index(row_start(y, z));
        const Index first = y * sweep_.pitch();
        for (Index x = 0; x < box_.sides[0]; ++x)
            codes[x] = table_.cube_codes[cubes.slots[first + x]][cycles[first + x]];
    }
}

void CubeMerger::merge(const Box& box) {
    box_ = box;
    vectorized([&] {
        sweep_.run(box, [&](Index z) {
            const bool has_next = z + 1 < box.end(2);
            if (z == box.origin[2]) begin_layer<false>(z);
            move_links<0>(z);
            move_links<1>(z);
            if (has_next) {
                begin_layer<true>(z + 1);
                move_links<2>(z);
            }
            choose_cycles(z);
        });
    });
}

}  // namespace ddsfc::detail
