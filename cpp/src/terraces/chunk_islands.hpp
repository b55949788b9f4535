// The islands within one chunk of a grid, and their contacts with those of the next chunk.
//
// Runs of equal height along x are the items that are joined. A contact between two rows is skipped where the
// contact beside it connects the rows at least as far from the ground, which leaves only a few for each row.
#pragma once

#include <unordered_map>

#include "terraces/islands.hpp"

namespace ddsfc::detail {

/// One thread's working memory.
class ChunkIslands {
public:
    explicit ChunkIslands(const Terrain& terrain) : terrain_(terrain) {}

    /// The sides of a chunk whose islands can be numbered in two bytes.
    static Vec3 sides_for(const Terrain& terrain);

    /// Returns the islands of a box, and replaces the heights of its cells, in the grid's array `items`, with
    /// their islands. `least` and `deepest` are as for IslandForest::finish. Islands on a face are all kept.
    Islands find(const Box& box, Index least, int deepest, Height* items);

private:
    Index place_of(const Vec3& cell) const { return dot(box_.relative(cell), steps_) + steps_[1]; }
    void load(const Height* items);
    IslandId root(std::int32_t label, Height height);
    void join_runs();
    void join_across(int axis);
    void mark_open_faces();
    Index list_flags(std::vector<std::int32_t>& places);
    void fill_run(Index run, IslandId island);

    const Terrain& terrain_;
    Box box_{};
    /// The arrays by cell are padded with a cell after each row and a row around each layer.
    Vec3 steps_{};
    Index size_ = 0;
    std::vector<Height> heights_, levels_, shared_;  ///< `levels_` has 0 for the cells without a height.
    std::vector<std::int32_t> labels_;
    std::vector<std::uint16_t> ids_;
    std::vector<std::uint8_t> flags_, is_open_;
    std::vector<std::int32_t> run_starts_, places_;
    std::vector<IslandId> run_islands_, outcomes_;
    std::unordered_map<Index, IslandId> roots_;
    IslandForest forest_;
};

/// A chunk's outer layer of cells, its islands, and the number that the first of them has in the whole grid.
struct ChunkFace {
    Box layer;
    const Islands& islands;
    IslandId first;
};

/// Appends enough pairs of islands to connect two faces that meet across `axis`. `items` holds each cell's
/// island within its chunk.
void list_contacts(const Terrain& terrain, const std::uint16_t* items, int axis, const ChunkFace& near,
                   const ChunkFace& far, std::vector<std::array<IslandId, 2>>& contacts);

}  // namespace ddsfc::detail
