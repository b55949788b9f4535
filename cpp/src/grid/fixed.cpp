// Hilbert, Morton and scanline order on any shape, without padding.
//
// Each is a rule that splits a box into smaller ones. Small boxes of the same shape and orientation have the
// same order, so it is worked out once, and writing the curve is adding an offset to a stored pattern.
#include "grid/fixed.hpp"

#include <map>

#include "common/simd.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

/// One side of a box: its cells, and the change in flat index along it.
struct Side {
    Index cells;
    Index step;

    Side first(Index count) const { return {count, step}; }
    Side rest(Index count) const { return {cells - count, step}; }
    Side reversed() const { return {cells, -step}; }
    Index at(Index cell) const { return cell * step; }
    Index last() const { return at(cells - 1); }
};

struct Part {
    Index origin;
    Side a, b, c;

    Index cells() const { return a.cells * b.cells * c.cells; }
};

using Parts = std::vector<Part>;
using Rule = Parts (*)(const Part&);

/// About half of a side of three or more cells, and even.
Index even_half(const Side& side) { return (side.cells + 2) / 4 * 2; }

/// Out along b, across, and back. This is the classic step in 2D.
Parts split_in_three(Index origin, const Side& a, const Side& b, const Side& c) {
    const Index a1 = a.cells > 2 ? even_half(a) : 1;
    const Index b1 = b.cells > 2 ? even_half(b) : 1;
    return {{origin, b.first(b1), a.first(a1), c},
            {origin + b.at(b1), a, b.rest(b1), c},
            {origin + a.last() + b.at(b1 - 1), b.first(b1).reversed(), a.rest(a1).reversed(), c}};
}

/// The classic step in 3D: the three middle parts are two octants each.
Parts split_in_five(Index origin, const Side& a, const Side& b, const Side& c) {
    const Index a1 = a.cells > 2 ? even_half(a) : 1;
    const Index b1 = even_half(b);
    const Index c1 = even_half(c);
    const Side back_a = a.rest(a1).reversed();
    const Side back_b = b.first(b1).reversed();
    return {{origin, b.first(b1), c.first(c1), a.first(a1)},
            {origin + b.at(b1), c, a.first(a1), b.rest(b1)},
            {origin + b.at(b1 - 1) + c.last(), a, back_b, c.rest(c1).reversed()},
            {origin + a.last() + b.at(b1) + c.last(), c.reversed(), back_a, b.rest(b1)},
            {origin + a.last() + b.at(b1 - 1), back_b, c.first(c1), back_a}};
}

/// The path through a part runs from its origin to the other end of side a. By parity that needs side a to be
/// even, or all three odd. Every split keeps that true, which is why the curve never jumps.
Parts split_hilbert(const Part& part) {
    const auto [origin, a, b, c] = part;
    const Index wide = std::max(b.cells, c.cells);
    const Index narrow = std::min(b.cells, c.cells);
    if (a.cells >= 4 && 2 * a.cells > 3 * wide) {
        const Index a1 = even_half(a);
        return {{origin, a.first(a1), b, c}, {origin + a.at(a1), a.rest(a1), b, c}};
    }
    if (wide == 2) {  // Side a is 2 as well: through its first layer, and back through its second.
        const Side none{1, 0};
        const Side& turn = c.cells == 2 ? c : b;
        const Side other = narrow == 2 ? b : none;
        return {{origin, turn, other, none}, {origin + a.step + turn.last(), turn.reversed(), other, none}};
    }
    if (narrow > 2 && 2 * wide <= 3 * narrow) {
        if (c.cells % 2 == 0) return split_in_five(origin, a, b, c);
        if (b.cells % 2 == 0) return split_in_five(origin, a, c, b);
    }
    return b.cells >= c.cells ? split_in_three(origin, a, b, c) : split_in_three(origin, a, c, b);
}

/// The whole grid may end anywhere, so a long odd side need not force a turn along a short even one.
Parts whole_hilbert(const Part& grid) {
    std::array<Side, 3> sides{grid.a, grid.b, grid.c};
    Parts parts;
    Index origin = grid.origin;
    const auto longer = [](const Side& s, const Side& t) { return s.cells > t.cells; };
    std::stable_sort(sides.begin(), sides.end(), longer);
    if (sides[0].cells % 2 == 1 && grid.cells() % 2 == 0) {
        const Index lead = (sides[0].cells - sides[1].cells) / 2 * 2;
        if (2 * lead > sides[1].cells) {
            parts.push_back({origin, sides[0].first(lead), sides[1], sides[2]});
            origin += sides[0].at(lead);
            sides[0] = sides[0].rest(lead);
        }
        std::stable_partition(sides.begin(), sides.end(),
                              [](const Side& side) { return side.cells % 2 == 0; });
    }
    parts.push_back({origin, sides[0], sides[1], sides[2]});
    return parts;
}

/// Splits at the highest bit of any coordinate, z before y before x.
Parts split_morton(const Part& part) {
    const auto [origin, a, b, c] = part;
    Index half = 1;
    while (2 * half < std::max({a.cells, b.cells, c.cells})) half *= 2;
    if (c.cells > half) return {{origin, a, b, c.first(half)}, {origin + c.at(half), a, b, c.rest(half)}};
    if (b.cells > half) return {{origin, a, b.first(half), c}, {origin + b.at(half), a, b.rest(half), c}};
    return {{origin, a.first(half), b, c}, {origin + a.at(half), a.rest(half), b, c}};
}

Parts split_scanline(const Part& part) {
    Parts halves{part, part};
    const auto outermost = part.c.cells > 1 ? &Part::c : part.b.cells > 1 ? &Part::b : &Part::a;
    const Side side = part.*outermost;
    halves[0].*outermost = side.first(side.cells / 2);
    halves[1].*outermost = side.rest(side.cells / 2);
    halves[1].origin += side.at(side.cells / 2);
    return halves;
}

/// A curve as a list of stored patterns, each with the offset to add to it.
template <class Order>
class PatternCurve {
public:
    PatternCurve(Rule rule, Parts parts, Runner& runner) : rule_(rule) {
        std::reverse(parts.begin(), parts.end());
        while (!parts.empty()) {
            const Part part = parts.back();
            parts.pop_back();
            if (part.cells() > kPatternCells) {
                const Parts children = rule_(part);
                parts.insert(parts.end(), children.rbegin(), children.rend());
                continue;
            }
            copies_.push_back({pattern(part).data(), static_cast<Order>(part.origin), length_ += part.cells(),
                               part.cells()});
            if (copies_.size() % 4096 == 0) runner.report(0);
        }
    }

    Index length() const { return length_; }

    /// Writes the `count` cells from rank `first` on.
    void read(Index first, Index count, Order* out) const {
        const auto ends_later = [](Index rank, const Copy& copy) { return rank < copy.end; };
        auto copy = std::upper_bound(copies_.begin(), copies_.end(), first, ends_later);
        vectorized([&] {
            for (const Index end = first + count; first < end; first = copy++->end) {
                const Order* const offsets = copy->offsets + (copy->cells - (copy->end - first));
                out = shift(offsets, std::min(end, copy->end) - first, copy->origin, out);
            }
        });
    }

private:
    static constexpr Index kPatternCells = 4096;

    struct Copy {
        const Order* offsets;
        Order origin;
        Index end;  ///< The rank after its last cell.
        Index cells;
    };

    static Order* shift(const Order* offsets, Index count, Order origin, Order* out) {
        return std::transform(offsets, offsets + count, out,
                              [origin](Order offset) { return origin + offset; });
    }

    /// The order of a small part, relative to its origin.
    const std::vector<Order>& pattern(const Part& part) {
        const auto [origin, a, b, c] = part;
        std::vector<Order>& offsets = patterns_[{a.cells, a.step, b.cells, b.step, c.cells, c.step}];
        if (!offsets.empty()) return offsets;
        offsets.resize(part.cells());
        if (part.cells() == a.cells) {
            for (Index i = 0; i < a.cells; ++i) offsets[i] = static_cast<Order>(a.at(i));
            return offsets;
        }
        Order* out = offsets.data();
        for (const Part& child : rule_(part))
            out = shift(pattern(child).data(), child.cells(), static_cast<Order>(child.origin - origin), out);
        return offsets;
    }

    Rule rule_;
    std::map<std::array<Index, 6>, std::vector<Order>> patterns_;
    std::vector<Copy> copies_;
    Index length_ = 0;
};

Part whole(const Lattice& lattice) {
    const auto side = [&](int axis) { return Side{lattice.cells[axis], lattice.cell_step[axis]}; };
    return {lattice.cell_origin, side(0), side(1), side(2)};
}

/// The least box around a part of a lattice.
Box box_of(const Part& part, const Box& grid) {
    const Vec3 first = grid.cell_at(part.origin),
               last = grid.cell_at(part.origin + part.a.last() + part.b.last() + part.c.last());
    Box box{};
    for (int axis = 0; axis < 3; ++axis) {
        box.origin[axis] = std::min(first[axis], last[axis]);
        box.sides[axis] = std::abs(first[axis] - last[axis]) + 1;
    }
    return box;
}

/// The same cells in the same order, as flat indices of another box.
Part reframed(const Part& part, const Box& grid, const Box& frame) {
    const auto index = [&](Index offset) { return frame.index_of(grid.cell_at(part.origin + offset)); };
    const Index origin = index(0);
    const auto side = [&](const Side& own) {
        return Side{own.cells, own.cells > 1 ? index(own.step) - origin : 0};
    };
    return {origin, side(part.a), side(part.b), side(part.c)};
}

/// The parts of one that is no single cell. A line is halved, which keeps its order.
Parts split_to_cells(const Part& part) {
    return part.cells() == part.a.cells ? split_scanline(part) : split_hilbert(part);
}

void write(Rule rule, const Parts& parts, OrderPointer order, Runner& runner) {
    const auto write_all = [&](auto* out) {
        const PatternCurve<std::decay_t<decltype(*out)>> curve(rule, parts, runner);
        runner.for_ranges(curve.length(), Index{1} << 20,
                          [&](Index begin, Index end) { curve.read(begin, end - begin, out + begin); });
    };
    std::visit(write_all, order);
}

}  // namespace

void write_hilbert(const Lattice& lattice, OrderPointer order, Runner& runner) {
    write(split_hilbert, whole_hilbert(whole(lattice)), order, runner);
}

template <class Order>
std::function<void(Index, Index, Order*)> hilbert_reader(const Lattice& lattice, Runner& runner) {
    const auto curve =
        std::make_shared<PatternCurve<Order>>(split_hilbert, whole_hilbert(whole(lattice)), runner);
    return [curve](Index first, Index count, Order* out) { curve->read(first, count, out); };
}

template std::function<void(Index, Index, std::int32_t*)> hilbert_reader(const Lattice&, Runner&);
template std::function<void(Index, Index, std::int64_t*)> hilbert_reader(const Lattice&, Runner&);

Index hilbert_cell(const Lattice& lattice, Index rank) {
    for (Parts parts = whole_hilbert(whole(lattice));;) {
        auto part = parts.begin();
        for (; rank >= part->cells(); ++part) rank -= part->cells();
        if (rank == 0) return part->origin;
        parts = split_to_cells(*part);
    }
}

template <class Order>
HilbertInBox<Order> hilbert_in_box(const Lattice& lattice, const Box& box, const Box& frame, Runner& runner) {
    const Box grid{{}, lattice.cells};
    HilbertInBox<Order> found;
    Parts inside, waiting = whole_hilbert(whole(lattice));
    std::reverse(waiting.begin(), waiting.end());
    for (Index rank = 0; !waiting.empty();) {
        const Part part = waiting.back();
        waiting.pop_back();
        const Box own = box_of(part, grid);
        const auto meets = [&](int axis) {
            return own.origin[axis] < box.end(axis) && box.origin[axis] < own.end(axis);
        };
        if (box.contains(own.origin) && box.contains(own.last())) {
            inside.push_back(reframed(part, grid, frame));
            if (found.visits.empty() || found.visits.back()[1] != rank) found.visits.push_back({rank, rank});
            found.visits.back()[1] += part.cells();
        } else if (meets(0) && meets(1) && meets(2)) {
            const Parts children = split_to_cells(part);
            waiting.insert(waiting.end(), children.rbegin(), children.rend());
            continue;
        }
        rank += part.cells();
    }
    const auto curve = std::make_shared<PatternCurve<Order>>(split_hilbert, std::move(inside), runner);
    found.read = [curve](Index first, Index count, Order* out) { curve->read(first, count, out); };
    return found;
}

template HilbertInBox<std::int32_t> hilbert_in_box(const Lattice&, const Box&, const Box&, Runner&);
template HilbertInBox<std::int64_t> hilbert_in_box(const Lattice&, const Box&, const Box&, Runner&);

void write_morton(const Lattice& lattice, OrderPointer order, Runner& runner) {
    write(split_morton, {whole(lattice)}, order, runner);
}

void write_scanline(const Lattice& lattice, OrderPointer order, Runner& runner) {
    write(split_scanline, {whole(lattice)}, order, runner);
}

}  // namespace ddsfc::detail
