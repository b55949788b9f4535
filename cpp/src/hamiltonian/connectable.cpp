// Which cells a Hamiltonian path can connect. In a rectangle this is the theorem of Itai, Papadimitriou and
// Szwarcfiter, "Hamilton paths in grid graphs", 1982. In a box with no side of 1 the colours alone decide.
#include "hamiltonian/search.hpp"

namespace ddsfc::detail {

bool connectable(const Box32& box, const Cell& entry, const Cell& exit) {
    const Cell sides = box.sides;
    Cell s = box.relative(entry), t = box.relative(exit);
    if (s == t) return box.cells() == 1;
    const bool odd = (sides[0] & sides[1] & sides[2] & 1) != 0;
    if (odd ? colour(s) + colour(t) != 0 : colour(s) == colour(t)) return false;
    if (sides[0] > 1 && sides[1] > 1 && sides[2] > 1) return true;

    const int flat = sides[0] == 1 ? 0 : sides[1] == 1 ? 1 : 2;
    int along = (flat + 1) % 3, across = (flat + 2) % 3;
    if (sides[along] < sides[across]) std::swap(along, across);
    if (s[along] > t[along]) std::swap(s, t);
    const std::int32_t last = sides[along] - 1;
    if (sides[across] == 1) return s[along] == 0 && t[along] == last;
    if (sides[across] == 2) return s[along] != t[along] || s[along] == 0 || s[along] == last;
    if (sides[across] == 3 && !odd && colour(s) == 1) return t[along] - s[along] < (s[across] == 1 ? 1 : 2);
    return true;
}

}  // namespace ddsfc::detail
