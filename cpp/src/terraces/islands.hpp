// The tree of islands: the connected parts above each level over the ground, and below each level under it.
//
// It is a max-tree and a min-tree on one root. Two trees that come to touch are joined by zipping their paths
// to the root together (Wilkinson, Gao, Hesselink, Jonker and Meijster 2008). The same join serves the rows
// of a chunk, the chunks of a grid and the nodes of a graph.
#pragma once

#include <variant>

#include "terraces/levels.hpp"

namespace ddsfc::detail {

using IslandId = std::int32_t;

/// The distance of a height from the ground, which is 0 for the items that have none.
constexpr int depth_of(int height) { return height >= kNoValue ? 0 : height < 0 ? -height : height; }

/// The height up to which two neighbours are connected: the one nearer the ground, or 0 if they lie on
/// opposite sides of it. Neither may be kNoValue or kLeftOut.
constexpr Height shared_height(Height a, Height b) {
    return std::max(std::min(a, b), std::min(std::max(a, b), Height{0}));
}

/// Whether a connection at height `other` reaches at least as far from the ground as one at `height`.
constexpr bool covers(Height other, Height height) { return shared_height(other, height) == height; }

struct Island {
    /// A root is its own parent. Each label has up to three roots, of height 0, kNoValue and kLeftOut, and
    /// only the first has children. A root need not be connected.
    IslandId parent;
    std::int32_t label;
    /// That of its items nearest the ground. It is the island of every level from there to its parent's.
    Height height;
    /// The greatest depth among its own items. It exceeds the island's where smaller ones were dissolved.
    Height top;
    /// Its own items: those in none of its children.
    Index own;

    bool is_root() const { return depth_of(height) == 0; }
};

/// One number for a root's label and height, by which roots sort in the order of a curve.
constexpr Index root_key(std::int32_t label, Height height) { return Index{label} * 65536 + height; }

/// Islands in rising order of depth, so that the roots, of which there is always one, come first, and
/// parents come before their children.
using Islands = std::vector<Island>;

/// What SampledField::find_islands gives.
struct FoundIslands {
    Islands islands;
    Index lead = 0;  ///< As in Graded.
    /// The least and the greatest height among the islands that were dissolved because they do not matter.
    Height lowest = 0, highest = 0;
};

/// The items of each island, with those of its descendants.
std::vector<Index> sizes_of(const Islands& islands);

/// Islands that are still being joined.
class IslandForest {
public:
    void clear() {
        links_.clear();
        islands_.clear();
    }

    void reserve(Index count) {
        links_.reserve(count);
        islands_.reserve(count);
    }

    IslandId size() const { return static_cast<IslandId>(islands_.size()); }
    const Island& operator[](IslandId id) const { return islands_[id]; }
    void add_items(IslandId id, Index count) { islands_[id].own += count; }

    IslandId add(const Island& island) {
        links_.push_back({size(), island.parent, depth_of(island.height)});
        islands_.push_back(island);
        return size() - 1;
    }

    /// Adds a tree whose islands are numbered from 0.
    void add_all(const Islands& tree) {
        const IslandId first = size();
        for (Island island : tree) {
            island.parent += first;
            add(island);
        }
    }

    /// The island of an item of `height`, given the island `before` of its only neighbour so far. That is
    /// their root if they lie on opposite sides of the ground. No join may have touched `before` yet.
    IslandId extend(IslandId before, Height height) {
        const int depth = depth_of(height);
        IslandId child = -1;
        for (; links_[before].depth > depth; before = links_[before].parent) child = before;
        if (links_[before].depth == depth) return before;
        const IslandId id = add({before, islands_[before].label, height, static_cast<Height>(depth), 0});
        if (child >= 0) links_[child].parent = id;
        return id;
    }

    /// Makes the roots of equal label and height one.
    void join_roots();

    /// Records that an item of one island touches an item of the other. Both must have the same root, and lie
    /// on the same side of it.
    void connect(IslandId a, IslandId b) {
        for (a = find(a), b = find(b); a != b;) {
            if (links_[a].depth < links_[b].depth || (links_[a].depth == links_[b].depth && a < b))
                std::swap(a, b);
            const IslandId above = find(links_[a].parent);
            if (links_[a].depth == links_[b].depth) {
                links_[a].same = b;  // The next round puts the parent of `a` on the path of `b`.
            } else if (links_[above].depth < links_[b].depth) {
                links_[a].parent = b;
            }
            a = above;
        }
    }

    /// Ends the joining. Islands of fewer than `least` items are dissolved in their parents, unless `is_open`
    /// marks them or a descendant as able to grow; it may be empty. Items deeper than `deepest` are outliers,
    /// and raise no `top` when dissolved. `outcomes` gets the island that each of the forest's has become.
    Islands finish(Index least, int deepest, std::vector<std::uint8_t>& is_open,
                   std::vector<IslandId>& outcomes);

private:
    struct IslandLink {
        IslandId same;  ///< The union-find's parent, which is never a later island.
        IslandId parent;
        std::int32_t depth;
    };

    IslandId find(IslandId id) {
        while (links_[id].same != id) id = links_[id].same = links_[links_[id].same].same;
        return id;
    }

    std::vector<IslandLink> links_;
    Islands islands_;  ///< Their parents are out of date.
};

/// A field's islands, and the innermost island of each item, in two bytes an item.
class IslandMap {
public:
    /// Takes over the memory of the items' heights. Islands of fewer than `least` items do not count, unless
    /// they touch a face of a tile.
    IslandMap(const Terrain& terrain, Buffer<Height> heights, const Levels& levels, Index least,
              Runner& runner);

    const Islands& islands() const { return islands_; }

    /// Writes `by_island` of each item's innermost island.
    template <class T>
    void write(const std::vector<T>& by_island, T* out, Runner& runner) const {
        runner.for_each(chunks_.size(), [&](Index chunk, int) {
            std::vector<T> table(firsts_[chunk + 1] - firsts_[chunk]);
            for (std::size_t i = 0; i < table.size(); ++i)
                table[i] = by_island[outcomes_[firsts_[chunk] + i]];
            const Box box = chunks_[chunk];
            const bool is_uniform = std::equal(table.begin() + 1, table.end(), table.begin());
            for_each_row(box, [&, length = box.sides[0], lookup = table.data()](const Vec3& cell) {
                const Index first = whole_.index_of(cell);
                const std::uint16_t* const local = locals() + first;
                T* const row = out + first;
                if (is_uniform) return void(std::fill_n(row, length, lookup[0]));
                for (Index x = 0; x < length; ++x) row[x] = lookup[local[x]];
            });
        });
    }

    /// Each item's innermost island, in two bytes if those can number the islands. The map holds them, and
    /// cannot `write` afterwards.
    using Ids = std::variant<const std::uint16_t*, const IslandId*>;
    Ids number_items(Runner& runner);

private:
    std::uint16_t* storage() { return reinterpret_cast<std::uint16_t*>(items_.data()); }
    const std::uint16_t* locals() const { return reinterpret_cast<const std::uint16_t*>(items_.data()); }

    void join_graph(const Terrain& terrain, const Adjacency& graph, IslandForest& forest, Runner& runner);
    void join_grid(const Terrain& terrain, Index least, int deepest, IslandForest& forest, Runner& runner);
    std::vector<std::uint8_t> on_outer_faces(const Terrain& terrain) const;

    Box whole_;
    Chunks chunks_;
    Buffer<Height> items_;       ///< First the heights, and then each item's island within its chunk.
    std::vector<Index> firsts_;  ///< Where each chunk's islands begin in `outcomes_`.
    std::vector<IslandId> outcomes_;
    Islands islands_;
    Buffer<IslandId> wide_ids_;
};

/// Throws if an IslandId cannot number so many.
void check_island_count(Index count);

}  // namespace ddsfc::detail
