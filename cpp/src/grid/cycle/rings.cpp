#include "grid/cycle/rings.hpp"

#include <tuple>

#include "common/simd.hpp"
#include "common/unroll.hpp"
#include "grid/cycle/fixed_tree.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kLeastRings = 4096;
constexpr int kSamples = 256;

/// A kind of ring has 2^kLevel blocks a side, which are numbered in C order. An image has two kinds, and the
/// second's entries follow the first's in each table.
template <int kAxes, int kLevel, bool kIsSecond>
struct RingKind {
    static constexpr int kDimensions = kAxes, kTreeLevel = kLevel, kSide = 1 << kLevel;
    static constexpr int kBlocks = 1 << kAxes * kLevel, kCuts = 2 * kAxes * kBlocks / kSide;
    static constexpr int kHalf = kAxes == 2 ? 8 : 12;
    static constexpr int kFirstBlock = kIsSecond ? 16 : 0, kFirstExit = kIsSecond ? 128 : 0,
                         kFirstPlace = kIsSecond ? 256 : 0;
    static constexpr Box kBox{{}, {kSide, kSide, kAxes == 2 ? 1 : kSide}};

    /// A cut's bit in the two codes that lie side by side. Each further lap adds 32.
    static constexpr int bit_of(int cut) {
        return cut / kCuts * 32 + cut % kCuts / kHalf * 16 + cut % kCuts % kHalf;
    }

    static int outer_faces(int block) {
        int faces = 0;
        for (int face = 0; face < 2 * kAxes; ++face)
            faces |= int{kBox.layer(face).contains(kBox.cell_at(block))} << face;
        return faces;
    }

    static int across(int block, int face) {
        const int step = 1 << kLevel * (face / 2);
        return face % 2 == 1 ? block + step : block - step;
    }
};

using CubeRing = RingKind<3, 1, false>;
using LargeRing = RingKind<2, 2, false>;
using SmallRing = RingKind<2, 1, true>;

}  // namespace

template <class Order>
Rings<Order>::Rings(const Lattice& lattice)
    : half_(lattice.ndim == 2 ? LargeRing::kHalf : CubeRing::kHalf),
      cut_bits_(((1U << half_) - 1) * 0x10001) {
    if (lattice.ndim == 2) {
        add<LargeRing>(lattice);
        add<SmallRing>(lattice);
    } else {
        add<CubeRing>(lattice);
    }
}

template <class Order>
template <class Kind>
void Rings<Order>::add(const Lattice& lattice) {
    const CycleTable& table = CycleTable::get();
    constexpr int kCuts = Kind::kCuts;
    const std::vector<std::uint8_t> inner = fixed_tree(Kind::kDimensions, Kind::kTreeLevel);
    const auto code_of = [&](int block, int outer) {
        const auto& defaults = Kind::kDimensions == 2
                                   ? table.default_codes[kImageAxes][0]
                                   : table.default_codes[0][lattice.parity(Kind::kBox.cell_at(block))];
        return defaults[inner[block] | outer];
    };
    const auto first_cell = [&](int block) {
        return static_cast<Order>(2 * dot(Kind::kBox.cell_at(block), lattice.cell_step));
    };
    Index* const blocks = &blocks_[Kind::kFirstBlock];
    for (int block = 0; block < Kind::kBlocks; ++block)
        blocks[block] = lattice.block_index(Kind::kBox.cell_at(block));

    std::array<std::array<std::uint32_t, 6>, Kind::kBlocks> bits{};
    // With every outer face linked, the curve leaves at each cut, and the ring goes on by the cut's other
    // door.
    int at = 0, door = 0;
    std::pair<int, int> last_cut;
    for (int backward = 0; backward < 2; ++backward) {
        Index place = Kind::kFirstPlace + 2 * kCells * backward;
        // Backwards, the way begins at the last cut, by the door at which the way forwards left.
        if (backward != 0) std::tie(at, door) = last_cut;
        for (int passed = 0; passed < 2 * kCuts; ++passed, door ^= 1) {
            // The bits of the cuts behind and ahead, counted in the direction of travel.
            const int behind = Kind::bit_of(passed), ahead = Kind::bit_of(passed + 1);
            const int first_exit = Kind::kFirstExit + 64 * backward - 1, exit = first_exit + ahead;
            if (passed == kCuts - 1) last_cut = {at, door ^ 1};
            if (passed < kCuts) {
                if (backward == 0) bits[at][door / 2] = 1U << behind;
                const int turn = backward != 0 ? Kind::bit_of(kCuts - 1 - passed) : behind + 1;
                doors_[Kind::kFirstBlock + at][door] = {blocks[at],
                                                        first_cell(at),
                                                        static_cast<std::uint16_t>(place),
                                                        static_cast<std::uint8_t>(turn),
                                                        static_cast<std::uint8_t>(first_exit + behind + 1),
                                                        backward != 0};
            }
            for (;; at = Kind::across(at, door / 2), door = facing_door(door)) {
                const CycleTable::Visit visit = table.visits[code_of(at, Kind::outer_faces(at))][door];
                const Arc& arc = table.arcs[visit / 16];
                for (int i = 0; i < arc.length; ++i)
                    offsets_[place++] = first_cell(at) +
                                        static_cast<Order>(dot(corner_at(arc.corners[i]), lattice.cell_step));
                door = visit % 16;
                if ((Kind::outer_faces(at) >> door / 2 & 1) != 0) break;
            }
            const Index beyond = (door / 2 % 2 == 1 ? 2 : -2) * lattice.cell_step[door / 4];
            exits_[exit] = {blocks[at] + lattice.across(door / 2),
                            static_cast<Order>(first_cell(at) + beyond), static_cast<std::int16_t>(place),
                            static_cast<std::int16_t>(facing_door(door))};
        }
    }

    for (int block = 0; block < Kind::kBlocks; ++block) {
        std::vector<std::uint32_t>& by_code = cuts_[Kind::kFirstBlock + block];
        by_code.assign(table.visits.size() + 1, kNoRing);
        const int faces = Kind::outer_faces(block);
        for (int outer = 0; outer < 64; ++outer) {
            if ((outer & ~faces) != 0) continue;
            std::uint32_t cuts = 0;
            for (int face = 0; face < 6; ++face) cuts |= (outer >> face & 1U) * bits[block][face];
            by_code[code_of(block, outer)] = cuts;
        }
    }
}

template <class Order>
template <class Kind>
std::uint32_t Rings<Order>::cuts_at(const Code* first) const {
    const std::size_t last = cuts_[0].size() - 1;
    std::uint32_t cuts = 0;
    unroll<Kind::kBlocks>([&](auto own) {
        constexpr int kBlock = Kind::kFirstBlock + own, kAlong = own % Kind::kSide;
        cuts |= cuts_[kBlock][std::min<std::size_t>(first[blocks_[kBlock - kAlong] + kAlong], last)];
    });
    return cuts;
}

template <class Order>
template <class Kind>
bool Rings<Order>::mark(Code* codes, const KeptCorners* kept, Index block) const {
    const std::uint32_t cuts = cuts_at<Kind>(codes + block);
    if ((cuts & kNoRing) != 0) return false;
    if (kept != nullptr) {
        KeptCorners all = kAllCorners, any = 0;
        for (int own = 0; own < Kind::kBlocks; ++own) {
            all &= kept[block + blocks_[Kind::kFirstBlock + own]];
            any |= kept[block + blocks_[Kind::kFirstBlock + own]];
        }
        if (any != 0 && all != kAllCorners) return false;
    }
    unroll<Kind::kBlocks / 2>([&](auto half) {
        constexpr int kBlock = Kind::kFirstBlock + 2 * half;
        const std::array pair{static_cast<Code>(kInRing | kBlock << Kind::kHalf | cuts),
                              static_cast<Code>(kInRing | (kBlock + 1) << Kind::kHalf | cuts >> 16)};
        std::memcpy(codes + block + blocks_[kBlock], pair.data(), sizeof pair);
    });
    return true;
}

template <class Order>
std::unique_ptr<const Rings<Order>> Rings<Order>::gather(const Lattice& lattice, Code* codes,
                                                         const KeptCorners* kept, Runner& runner) {
    const bool is_image = lattice.ndim == 2;
    const Index side = is_image ? LargeRing::kSide : CubeRing::kSide;
    const Vec3 sides{lattice.full[0] / side, lattice.full[1] / side, is_image ? 1 : lattice.full[2] / side};
    if (volume(sides) < kLeastRings) return nullptr;
    Rings rings(lattice);
    int found = 0;
    for (Index i = 0; i < kSamples; ++i) {
        Vec3 block = lattice.random_block(i);
        for (int axis = 0; axis < 3; ++axis)
            block[axis] = side * std::min(block[axis] / side, sides[axis] - 1);
        const Code* first = codes + lattice.block_index(block);
        // A large ring consists of small ones, so it counts in every sample, and a small one in half.
        const std::uint32_t cuts = !is_image    ? rings.template cuts_at<CubeRing>(first)
                                   : i % 2 == 0 ? rings.template cuts_at<LargeRing>(first)
                                                : rings.template cuts_at<SmallRing>(first);
        found += (cuts & kNoRing) == 0 ? 1 : 0;
    }
    if (2 * found < kSamples) return nullptr;

    const auto mark_row = [&](Index first, Index count) {
        const Rings& tables = rings;
        Code* const row = codes + first;
        const KeptCorners* const corners = kept == nullptr ? nullptr : kept + first;
        const Index below = 2 * lattice.block_step[1];
        for (Index x = 0; !is_image && x < count; ++x) tables.template mark<CubeRing>(row, corners, 2 * x);
        for (Index x = 0; is_image && x < count; ++x) {
            if (tables.template mark<LargeRing>(row, corners, 4 * x)) continue;
            for (const Index offset : {Index{0}, Index{2}, below, below + 2})
                tables.template mark<SmallRing>(row, corners, 4 * x + offset);
        }
    };
    const Chunks chunks = Chunks::rows(sides, Index{1} << 13);
    runner.for_each(chunks.size(), [&](Index i, int) {
        const Box box = chunks[i];
        vectorized([&] {
            for_each_row(box,
                         [&](const Vec3& row) { mark_row(side * lattice.block_index(row), box.sides[0]); });
        });
    });
    return std::make_unique<const Rings>(std::move(rings));
}

template class Rings<std::int32_t>;
template class Rings<std::int64_t>;

}  // namespace ddsfc::detail
