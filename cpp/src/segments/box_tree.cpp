// A *leaf* is 16 consecutive places, and each node above holds four of the level below. Two stretches are
// compared from the top down, only where their nodes' boxes meet, and two leaves cell against cell. That
// reads the order in sequence, where looking up the places of each cell's neighbours would wait for memory.
#include "segments/box_tree.hpp"

#include "common/bits.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail::segments {
namespace {

using Bounds = BoxTree::Bounds;

constexpr int kLeafBits = 4, kChildBits = 2;
constexpr Index kLeaf = Index{1} << kLeafBits, kChildren = Index{1} << kChildBits;
constexpr int kMostLevels = 64 / kChildBits;
constexpr Index kRun = 64 * kLeaf, kTaskSize = 128 * kRun;
/// Greater coordinates count as this one, which only makes more boxes meet.
constexpr int kFarthest = (1 << 15) - 2;
/// A search may take so many pairs of nodes, and as many more as the shorter stretch has places.
constexpr Index kLeastPairs = 256;

constexpr int bits_of(int level) { return kLeafBits + kChildBits * level; }

/// Whether two boxes overlap or share part of a face. All axes are compared at once: subtracting leaves a
/// coordinate's spare top bit set unless it borrows.
bool meet(const Bounds& a, const Bounds& b) {
    constexpr std::uint64_t kTops = 0x8000800080008000U, kOnes = 0x0001000100010001U;
    const auto reach = [](const Bounds& from, const Bounds& to) {
        return (bit_cast<std::uint64_t>(from.end) | kTops) - bit_cast<std::uint64_t>(to.low);
    };
    const std::uint64_t there = reach(a, b), back = reach(b, a);
    const std::uint64_t only_abut = ~((there - kOnes) & (back - kOnes)) & kTops;
    return ((~(there & back) & kTops) | (only_abut & (only_abut - 1))) == 0;
}

/// The boxes of the leaves of up to kRun cells. A periodic axis is folded in half, so that its ends meet.
template <class Item>
void bound_leaves(const Neighbours& grid, const Item* cells, Index count, Bounds* leaves) {
    const auto row = static_cast<Item>(grid.side(0)), rows = static_cast<Item>(grid.side(1));
    const double per_row = 1.0 / static_cast<double>(row), per_plane = 1.0 / static_cast<double>(row * rows);
    std::array<Item, 3> mirrors{};
    for (int axis = 0; axis < 3; ++axis)
        mirrors[axis] =
            grid.wraps(axis) ? static_cast<Item>(grid.side(axis) - 1) : std::numeric_limits<Item>::max();
    std::array<std::array<std::uint16_t, kRun>, 3> coordinates;
    for (Index i = 0; i < count; ++i) {
        // Doubles divide exactly here, and unlike integers several at once.
        const double centre = static_cast<double>(cells[i]) + 0.5;
        const auto line = static_cast<Item>(centre * per_row), z = static_cast<Item>(centre * per_plane);
        const auto note = [&](int axis, Item at) {
            const Item mirrored = mirrors[axis] - at, folded = at < mirrored ? at : mirrored;
            coordinates[axis][i] = static_cast<std::uint16_t>(folded < kFarthest ? folded : kFarthest);
        };
        note(0, cells[i] - line * row);
        note(1, line - z * rows);
        note(2, z);
    }
    for (auto& along : coordinates) std::fill(along.begin() + count, along.end(), along[count - 1]);
    for (Index first = 0; first < count; first += kLeaf, ++leaves) {
        *leaves = {{}, {1, 1, 1, 1}};
        for (int axis = 0; axis < 3; ++axis) {
            std::uint16_t low = kFarthest, high = 0;
            DDSFC_KEEP_LOOP
            for (Index i = 0; i < kLeaf; ++i) {
                const std::uint16_t at = coordinates[axis][first + i];
                low = at < low ? at : low;
                high = at > high ? at : high;
            }
            leaves->low[axis] = low;
            leaves->end[axis] = high + 1;
        }
    }
}

Bounds around(const Bounds* boxes, Index count) {
    Bounds all = boxes[0];
    for (Index i = 1; i < count; ++i) {
        for (int axis = 0; axis < 4; ++axis) {
            all.low[axis] = std::min(all.low[axis], boxes[i].low[axis]);
            all.end[axis] = std::max(all.end[axis], boxes[i].end[axis]);
        }
    }
    return all;
}

/// For stretches of up to kLeaf places. Only cells at one of the grid's gaps in C order can be neighbours,
/// and the low bits of their numbers tell that.
template <class Item>
bool cells_touch(const Neighbours& grid, const Item* order, Stretch a, Stretch b) {
    if (b.size() < a.size()) std::swap(a, b);
    const Index first = std::min(b.begin, grid.length() - kLeaf);
    const auto skipped = static_cast<std::int32_t>(b.begin - first),
               size = static_cast<std::int32_t>(b.size());
    const std::vector<Index>& gaps = grid.gaps();
    std::array<std::uint32_t, kLeaf> hits{};
    for (std::size_t k = 0; k < gaps.size(); k += 3) {
        const auto gap = [&](std::size_t i) {
            return static_cast<std::uint32_t>(gaps[std::min(i, gaps.size() - 1)]);
        };
        const std::uint32_t x = gap(k), y = gap(k + 1), z = gap(k + 2);
        for (Index place = a.begin; place < a.end; ++place) {
            const Item cell = order[place];
            DDSFC_KEEP_LOOP
            for (Index lane = 0; lane < kLeaf; ++lane) {
                const auto distance = static_cast<std::uint32_t>(std::abs(order[first + lane] - cell));
                hits[lane] |= -std::uint32_t{distance == x} | -std::uint32_t{distance == y} |
                              -std::uint32_t{distance == z};
            }
        }
    }
    std::uint32_t lanes = 0;
    static constexpr auto kBits = [] {
        std::array<std::uint32_t, kLeaf> bits{};
        for (int lane = 0; lane < kLeaf; ++lane) bits[lane] = 1U << lane;
        return bits;
    }();
    DDSFC_KEEP_LOOP
    for (Index lane = 0; lane < kLeaf; ++lane) lanes |= hits[lane] & kBits[lane];
    for (lanes = lanes >> skipped & ((1U << size) - 1); lanes != 0; lanes &= lanes - 1) {
        const Index cell = order[b.begin + lowest_bit(lanes)];
        for (Index place = a.begin; place < a.end; ++place) {
            if (grid.adjacent(order[place], cell)) return true;
        }
    }
    return false;
}

/// A stretch's nodes at one level.
struct Nodes {
    int level;
    Index first, last;

    static Nodes of(Stretch stretch, int level) {
        return {level, stretch.begin >> bits_of(level), (stretch.end - 1) >> bits_of(level)};
    }

    /// At the lowest level that has no more than one node has children.
    static Nodes top(Stretch stretch) {
        Nodes nodes = of(stretch, 0);
        while (nodes.last - nodes.first >= kChildren) nodes = of(stretch, nodes.level + 1);
        return nodes;
    }
};

/// The part of a stretch that lies in a node.
Stretch within(Stretch stretch, int level, Index node) {
    return {std::max(stretch.begin, node << bits_of(level)),
            std::min(stretch.end, (node + 1) << bits_of(level))};
}

}  // namespace

bool BoxTree::suits(const Neighbours& neighbours) {
    // Beyond 2^50 a double would not divide exactly.
    return !neighbours.gaps().empty() && neighbours.length() >= kLeaf &&
           neighbours.items() <= Index{1} << 50 && neighbours.with_order([&](const auto* order) {
               return neighbours.items() <= std::numeric_limits<std::decay_t<decltype(*order)>>::max();
           });
}

BoxTree::BoxTree(const Neighbours& grid, Runner& runner) : grid_(grid) {
    const auto nodes = [&](int level) { return ((grid.length() - 1) >> bits_of(level)) + 1; };
    levels_.emplace_back(nodes(0));
    runner.part(0.9).for_ranges(grid.length(), kTaskSize, [&](Index begin, Index end) {
        grid.with_order([&](const auto* order) {
            vectorized([&] {
                for (Index first = begin; first < end; first += kRun)
                    bound_leaves(grid, order + first, std::min(kRun, end - first),
                                 &levels_[0][first / kLeaf]);
            });
        });
    });
    for (int level = 1; nodes(level - 1) > kChildren; ++level) {
        levels_.emplace_back(nodes(level));
        runner.part(0).for_ranges(nodes(level), kTaskSize / kChildren, [&](Index begin, Index end) {
            for (Index node = begin, below = nodes(level - 1); node < end; ++node) {
                const Index child = node * kChildren;
                levels_[level][node] = around(&levels_[level - 1][child], std::min(kChildren, below - child));
            }
        });
    }
}

template <class Item>
std::optional<bool> BoxTree::descend(const Item* order, Stretch before, Stretch after, Index& spare) const {
    if (before.size() <= kLeaf && after.size() <= kLeaf) return cells_touch(grid_, order, before, after);

    struct Pair {
        int level_before, level_after;
        Index node_before, node_after;
    };
    std::array<Pair, kMostLevels * kChildren * kChildren> open;
    std::size_t count = 0;
    // The pair nearest to the cut comes last and is taken first, since a contact is likeliest there.
    const auto add_pairs = [&](const Nodes& a, const Nodes& b) {
        const auto fetch_children = [&](const Nodes& nodes) {
            for (Index node = nodes.first; node <= nodes.last; ++node) {
                if (nodes.level == 0) prefetch(order + node * kLeaf);
                if (nodes.level > 0) prefetch(&levels_[nodes.level - 1][node * kChildren]);
            }
        };
        fetch_children(a);
        fetch_children(b);
        const Bounds *boxes_a = levels_[a.level].data(), *boxes_b = levels_[b.level].data();
        for (Index i = a.first; i <= a.last; ++i) {
            const Bounds box = boxes_a[i];
            for (Index j = b.last; j >= b.first; --j) {
                open[count] = {a.level, b.level, i, j};
                count += meet(box, boxes_b[j]) ? 1 : 0;
            }
        }
    };
    add_pairs(Nodes::top(before), Nodes::top(after));
    for (Index allowed = kLeastPairs + std::min(before.size(), after.size()); count > 0; --allowed) {
        if (allowed <= 0 && --spare < 0) return std::nullopt;
        const Pair& pair = open[--count];
        const int level_a = pair.level_before, level_b = pair.level_after;
        const Stretch a = within(before, level_a, pair.node_before),
                      b = within(after, level_b, pair.node_after);
        const int level = std::max(level_a, level_b) - 1;
        if (level >= 0) {
            add_pairs(Nodes::of(a, std::min(level_a, level)), Nodes::of(b, std::min(level_b, level)));
        } else if (cells_touch(grid_, order, a, b)) {
            return true;
        }
    }
    return false;
}

std::optional<bool> BoxTree::touch(Stretch before, Stretch after, Index& spare) const {
    std::optional<bool> found;
    grid_.with_order(
        [&](const auto* order) { vectorized([&] { found = descend(order, before, after, spare); }); });
    return found;
}

}  // namespace ddsfc::detail::segments
