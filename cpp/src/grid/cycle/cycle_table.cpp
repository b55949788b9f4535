#include "grid/cycle/cycle_table.hpp"

#include <algorithm>
#include <unordered_map>

#include "common/bits.hpp"

namespace ddsfc::detail {
namespace {

constexpr int kNone = -1;

/// The default slot of each face in a block of parity 0. Of the 52 ways to give each face its own edge of a
/// cycle, this is among those that keep the curve most local in uniform areas.
constexpr std::array<int, 6> kDefaultSlots{2, 1, 2, 0, 3, 1};

/// A block's cycle, and for each face the place on it after which a link cuts it.
struct CutCycle {
    Arc cycle;
    std::array<int, 6> cuts{kNone, kNone, kNone, kNone, kNone, kNone};

    int wrap(int place) const { return place & (cycle.length - 1); }  // The length is a power of two.
    int corner(int place) const { return cycle.corners[wrap(place)]; }
    Edge edge(int place) const { return edge_between(corner(place), corner(place + 1)); }

    int face_cut_at(int place) const {
        const auto found = std::find(cuts.begin(), cuts.end(), wrap(place));
        return found == cuts.end() ? kNone : static_cast<int>(found - cuts.begin());
    }

    /// Gives `link` to the face, unless the cycle lacks that edge or another link has it.
    bool cut(int face, const Edge& link) {
        for (int place = 0; place < cycle.length; ++place) {
            if (edge(place).id() != link.id()) continue;
            if (face_cut_at(place) != kNone) return false;
            cuts[face] = place;
            return true;
        }
        return false;
    }
};

int digit(int slots, int face) { return slots / kDigit[face] % 5; }
int door_at(int face, int corner) { return 2 * face + ((corner ^ corner >> 1 ^ corner >> 2) & 1); }

CutCycle cube_cycle(int cycle) {
    CutCycle block;
    for (int place = 0; place < 8; ++place) {
        block.cycle.corners[block.cycle.length++] = static_cast<std::uint8_t>(cycle_corner(cycle, place));
    }
    return block;
}

/// A square, or a pair of cells as a cycle of length two.
CutCycle thin_cycle(int thin_axes) {
    CutCycle block;
    for (int place = 0; place < 8; ++place) {
        const int corner = cycle_corner(0, place);
        if ((corner & thin_axes) == 0)
            block.cycle.corners[block.cycle.length++] = static_cast<std::uint8_t>(corner);
    }
    return block;
}

class Builder {
public:
    CycleTable build() {
        table_.freedom.resize(kDigit[6]);
        table_.cube_codes.resize(kDigit[6]);
        for (int cycle = 0; cycle < kCubeCycles; ++cycle) add_cubes(cube_cycle(cycle), cycle, 0, 0);
        find_open_slots();
        choose_defaults();
        for (int thin_axes = 1; thin_axes < 7; ++thin_axes) {
            for (int parity = 0; parity < 8; ++parity) {
                for (int faces = 0; faces < 64; ++faces) add_thin(thin_axes, parity, faces);
            }
        }
        return std::move(table_);
    }

private:
    int number_of(const Arc& arc) {
        std::uint32_t key = 1;
        for (int i = 0; i < arc.length; ++i) key = 8 * key + arc.corners[i];
        const auto [found, is_new] = numbers_.try_emplace(key, static_cast<int>(table_.arcs.size()));
        if (is_new) table_.arcs.push_back(arc);
        return found->second;
    }

    /// Follows the cycle from `place`, forwards or backwards, to the next cut.
    CycleTable::Visit visit(const CutCycle& block, int place, int direction) {
        Arc arc;
        for (;; place += direction) {
            arc.corners[arc.length++] = static_cast<std::uint8_t>(block.corner(place));
            const int face = block.face_cut_at(direction > 0 ? place : place - 1);
            if (face != kNone) {
                return static_cast<CycleTable::Visit>(16 * number_of(arc) +
                                                      door_at(face, block.corner(place)));
            }
        }
    }

    Code add_code(const CutCycle& block) {
        std::array<CycleTable::Visit, 16> visits{};
        visits.fill(CycleTable::kNoVisit);
        for (int face = 0; face < 6; ++face) {
            const int cut = block.cuts[face];
            if (cut == kNone) continue;
            visits[door_at(face, block.corner(cut + 1))] = visit(block, cut + 1, 1);
            visits[door_at(face, block.corner(cut))] = visit(block, cut, -1);
        }
        visits[CycleTable::kWholeCycle] = static_cast<CycleTable::Visit>(16 * number_of(block.cycle));
        table_.visits.push_back(visits);
        return static_cast<Code>(table_.visits.size() - 1);
    }

    /// Adds every way to go on from `block` with links on the faces from `face` on.
    void add_cubes(const CutCycle& block, int cycle, int face, int slots) {
        if (face == 6) {
            table_.cube_codes[slots][cycle] = add_code(block);
            table_.cube_choices.emplace_back(static_cast<Slots>(slots), cycle);
            table_.freedom[slots] |= 1U << (24 + cycle);
            return;
        }
        add_cubes(block, cycle, face + 1, slots);
        for (int slot = 0; slot < 4; ++slot) {
            CutCycle linked = block;
            if (linked.cut(face, edge_in_slot(face, slot))) {
                add_cubes(linked, cycle, face + 1, slots + (slot + 1) * kDigit[face]);
            }
        }
    }

    void find_open_slots() {
        for (const auto& choice : table_.cube_choices) {
            const Slots slots = choice.first;
            for (int face = 0; face < 6; ++face) {
                const int others = slots - digit(slots, face) * kDigit[face];
                for (int slot = 0; slot < 4; ++slot) {
                    const auto moved = static_cast<Slots>(others + (slot + 1) * kDigit[face]);
                    if (table_.open_cycles(moved) != 0) table_.freedom[slots] |= 1U << (4 * face + slot);
                }
            }
        }
    }

    void choose_defaults() {
        for (int parity = 0; parity < 8; ++parity) {
            for (int face = 0; face < 6; ++face) {
                const int base_face = face ^ (parity >> face / 2 & 1);
                const int slot = kDefaultSlots[base_face];
                const int offset_axis = 3 - face / 2 - edge_in_slot(face, slot).axis;
                table_.default_slot[parity][face] = slot ^ (parity >> offset_axis & 1);
            }
            int cycles = 0;
            for (int faces = 63; faces >= 0; --faces) {
                int slots = 0;
                for (int face = 0; face < 6; ++face) {
                    slots += (faces >> face & 1) * (table_.default_slot[parity][face] + 1) * kDigit[face];
                }
                table_.default_slots[parity][faces] = static_cast<Slots>(slots);
                // The cycle that serves all six faces serves any fewer, and rings rely on its being the same.
                if (faces == 63) cycles = table_.open_cycles(static_cast<Slots>(slots));
                table_.default_codes[0][parity][faces] = table_.cube_codes[slots][lowest_bit(cycles)];
            }
        }
    }

    /// A square that lies flat on a face takes the default edge there. Any other face has just one edge.
    void add_thin(int thin_axes, int parity, int faces) {
        CutCycle block = thin_cycle(thin_axes);
        for (int face = 0; face < 6; ++face) {
            if ((faces >> face & 1) == 0) continue;
            bool linked = false;
            if (thin_axes == 1 << face / 2) {
                linked = block.cut(face, edge_in_slot(face, table_.default_slot[parity][face]));
            } else {
                for (int slot = 0; slot < 4 && !linked; ++slot)
                    linked = block.cut(face, edge_in_slot(face, slot));
            }
            if (!linked) return;
        }
        table_.default_codes[thin_axes][parity][faces] = add_code(block);
    }

    CycleTable table_;
    std::unordered_map<std::uint32_t, int> numbers_;
};

}  // namespace

const CycleTable& CycleTable::get() {
    static const CycleTable table = Builder().build();
    return table;
}

Code CycleTable::without_link(Code code, int face) const {
    const auto [slots, cycle] = cube_choices[code];
    return cube_codes[slots - digit(slots, face) * kDigit[face]][cycle];
}

}  // namespace ddsfc::detail
