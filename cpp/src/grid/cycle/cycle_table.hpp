// Every way in which the curve can pass through one block, derived once from the cube's geometry.
//
// A block's cells form a small cycle. A link to a neighbour takes one edge out of that cycle and the facing
// edge out of the neighbour's, and joins their ends: the paper's first association rule. A *code* names a
// cycle together with the edge of each link, so the whole curve is one code for each block.
//
// Any set of links can be served without looking at the neighbours: one cycle has six distinct edges, one on
// each face, and mirroring it in every other block makes those edges face each other. They are the *default*
// edges. Merging starts from them and moves a link only to an edge that both blocks can take, so it never
// gets stuck, and the paper's second association rule is never needed.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "grid/cube.hpp"

namespace ddsfc::detail {

using Code = std::uint16_t;

/// A cube's link edges as six digits in base 5, one for each face: 0 for no link, else the slot plus 1.
using Slots = std::uint16_t;

constexpr std::array<int, 7> kDigit{1, 5, 25, 125, 625, 3125, 15625};

/// A door is one end of a link's edge: twice the face, plus the parity of the corner.
constexpr int kDoors = 12;

/// The thin axes of an image's blocks.
constexpr int kImageAxes = 1 << 2;

/// The door of the neighbouring block to which a door leads.
constexpr int facing_door(int door) { return door ^ 3; }

/// The part of a block's cycle that the curve takes between entering the block and leaving it.
struct Arc {
    std::array<std::uint8_t, 8> corners{};
    int length = 0;
};

struct CycleTable {
    static const CycleTable& get();

    /// An arc's number, times 16, plus the door at its end. kNoVisit where the block has no such door.
    using Visit = std::uint16_t;
    static constexpr Visit kNoVisit = 0xffff;

    /// The entry of `visits` whose arc is the block's whole cycle.
    static constexpr int kWholeCycle = kDoors;

    /// The slots to which the link on `face` can move while the other links stay, one bit each.
    int open_slots(Slots slots, int face) const { return static_cast<int>(freedom[slots] >> 4 * face & 15); }

    /// The cycles that hold all the link edges, one bit each.
    int open_cycles(Slots slots) const { return static_cast<int>(freedom[slots] >> 24); }

    /// The same cycle without the link on `face`, whose edge is then part of the curve.
    Code without_link(Code code, int face) const;

    std::vector<Arc> arcs;
    std::vector<std::array<Visit, 16>> visits;  ///< By code and the door of entry.

    std::array<std::array<int, 6>, 8> default_slot{};       ///< By parity and face.
    std::array<std::array<Slots, 64>, 8> default_slots{};   ///< By parity and linked faces.
    std::vector<std::uint32_t> freedom;                     ///< By slots.
    std::vector<std::array<Code, kCubeCycles>> cube_codes;  ///< By slots and cycle.
    std::vector<std::pair<Slots, int>> cube_choices;        ///< The slots and cycle of each cube's code.
    std::array<std::array<std::array<Code, 64>, 8>, 8>
        default_codes{};  ///< By thin axes, parity, linked faces.
};

}  // namespace ddsfc::detail
