#include "grid/cycle/rings.hpp"

#include <tuple>

namespace ddsfc::detail {
namespace {

constexpr Index kLeastRings = 4096;
constexpr int kSamples = 256;

constexpr int outer_faces(int corner) {
    int faces = 0;
    for (int axis = 0; axis < 3; ++axis) faces |= 1 << face_of(axis, (corner >> axis & 1) != 0);
    return faces;
}

}  // namespace

template <class Order>
Rings<Order>::Rings(const Lattice& lattice) {
    const CycleTable& table = CycleTable::get();
    constexpr auto kInner = ring_links(3);
    const auto code_of = [&](int corner, int outer) {
        return table.default_codes[0][lattice.parity(corner_at(corner))][kInner[corner] | outer];
    };
    const auto cell_of = [&](int corner) {
        return static_cast<Order>(dot(corner_at(corner), lattice.cell_step));
    };
    for (int corner = 0; corner < 8; ++corner) blocks_[corner] = lattice.block_index(corner_at(corner));

    std::array<std::array<std::uint32_t, 6>, 8> bits{};
    // With every outer face linked, the curve leaves at each cut, and the ring goes on by the cut's other
    // door.
    int at = 0, door = 0;
    std::pair<int, int> last_cut;
    for (int backward = 0; backward < 2; ++backward) {
        Index place = 2 * kCells * backward;
        // Backwards, the way begins at the last cut, by the door at which the way forwards left.
        if (backward != 0) std::tie(at, door) = last_cut;
        for (int passed = 0; passed < 2 * kCuts; ++passed, door ^= 1) {
            // The bits of the cuts behind and ahead, counted in the direction of travel.
            const int behind = bit_of(passed), ahead = bit_of(passed + 1);
            const int first_exit = 64 * backward - 1, exit = first_exit + ahead;
            if (passed == kCuts - 1) last_cut = {at, door ^ 1};
            if (passed < kCuts) {
                if (backward == 0) bits[at][door / 2] = 1U << behind;
                const int turn = backward != 0 ? bit_of(kCuts - 1 - passed) : behind + 1;
                doors_[at][door] = {blocks_[at],
                                    static_cast<Order>(2 * cell_of(at)),
                                    static_cast<std::uint8_t>(place),
                                    static_cast<std::uint8_t>(turn),
                                    static_cast<std::uint8_t>(first_exit + behind + 1),
                                    backward != 0};
            }
            for (;; at ^= 1 << door / 4, door = facing_door(door)) {
                const CycleTable::Visit visit = table.visits[code_of(at, outer_faces(at))][door];
                const Arc& arc = table.arcs[visit / 16];
                for (int i = 0; i < arc.length; ++i)
                    offsets_[place++] = 2 * cell_of(at) + cell_of(arc.corners[i]);
                door = visit % 16;
                if ((outer_faces(at) >> door / 2 & 1) != 0) break;
            }
            const Index beyond = (door / 2 % 2 == 1 ? 2 : -2) * lattice.cell_step[door / 4];
            exits_[exit] = {blocks_[at] + lattice.across(door / 2),
                            static_cast<Order>(2 * cell_of(at) + beyond), static_cast<std::int16_t>(place),
                            static_cast<std::int16_t>(facing_door(door))};
        }
    }

    for (int corner = 0; corner < 8; ++corner) {
        cuts_[corner].assign(table.visits.size() + 1, kNoRing);
        for (int outer = 0; outer < 64; ++outer) {
            if ((outer & ~outer_faces(corner)) != 0) continue;
            std::uint32_t cuts = 0;
            for (int face = 0; face < 6; ++face) cuts |= (outer >> face & 1U) * bits[corner][face];
            cuts_[corner][code_of(corner, outer)] = cuts;
        }
    }
}

template <class Order>
inline std::uint32_t Rings<Order>::cuts_at(const Code* first) const {
    const std::size_t last = cuts_[0].size() - 1;
    std::uint32_t cuts = 0;
    for (int corner = 0; corner < 8; ++corner)
        cuts |= cuts_[corner][std::min<std::size_t>(first[blocks_[corner]], last)];
    return cuts;
}

template <class Order>
std::unique_ptr<const Rings<Order>> Rings<Order>::gather(const Lattice& lattice, Code* codes,
                                                         const KeptCorners* kept, Runner& runner) {
    const Vec3 sides{lattice.full[0] / 2, lattice.full[1] / 2, lattice.full[2] / 2};
    if (volume(sides) < kLeastRings) return nullptr;
    Rings rings(lattice);
    int found = 0;
    for (Index i = 0; i < kSamples; ++i) {
        Vec3 first = lattice.random_block(i);
        for (int axis = 0; axis < 3; ++axis) first[axis] = 2 * std::min(first[axis] / 2, sides[axis] - 1);
        found += (rings.cuts_at(codes + lattice.block_index(first)) & kNoRing) == 0 ? 1 : 0;
    }
    if (2 * found < kSamples) return nullptr;

    const auto is_parted = [&](const KeptCorners* first) {
        KeptCorners all = kAllCorners, any = 0;
        for (const Index block : rings.blocks_) {
            all &= first[block];
            any |= first[block];
        }
        return any != 0 && all != kAllCorners;
    };
    const Chunks chunks = Chunks::rows(sides, Index{1} << 13);
    runner.for_each(chunks.size(), [&](Index i, int) {
        const Box box = chunks[i];
        for_each_row(box, [&](const Vec3& row) {
            Code* first = codes + 2 * lattice.block_index(row);
            for (Index x = 0; x < box.sides[0]; ++x, first += 2) {
                const std::uint32_t cuts = rings.cuts_at(first);
                if ((cuts & kNoRing) != 0 || (kept != nullptr && is_parted(kept + (first - codes)))) continue;
                for (int corner = 0; corner < 8; corner += 2) {
                    const std::array pair{static_cast<Code>(kInRing | corner << kHalf | cuts),
                                          static_cast<Code>(kInRing | (corner + 1) << kHalf | cuts >> 16)};
                    std::memcpy(first + rings.blocks_[corner], pair.data(), sizeof pair);
                }
            }
        });
    });
    return std::make_unique<const Rings>(std::move(rings));
}

template class Rings<std::int32_t>;
template class Rings<std::int64_t>;

}  // namespace ddsfc::detail
