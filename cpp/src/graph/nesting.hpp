// The nested order of any domain whose cells come in chunks.
//
// Cells are joined to their neighbours until one region is left, and the curve is an order of the leaves of
// the tree of these joins. Every region of every size is then connected, and one stretch.
//
//     merge_chunk, for each chunk in parallel     small regions form within the cache
//     merge_rest                                  they join across the domain, and are put in order
//     order_chunk, for each chunk in parallel     the cells within each are put in order
//
// Between the stages only the joins are kept, so the caller provides each chunk's leaves twice.
#pragma once

#include <array>
#include <functional>

#include "graph/forest.hpp"
#include "graph/island_joins.hpp"
#include "regions/merger.hpp"

namespace ddsfc::detail {

/// A chunk's cells or patches, at most 2^15 of them. Contacts between different labels must be left out.
struct ChunkLeaves {
    RegionGraph graph{1};
    std::vector<std::int32_t> labels;  ///< One for each leaf.
};

class Nesting {
public:
    /// What one thread works in. The caller fills `leaves` before each call for a chunk.
    struct Scratch {
        explicit Scratch(const Weights& weights) : merger(weights.small, nullptr, Merger::Tags::ignored) {}
        ChunkLeaves leaves;
        Merger merger;
        Forest forest;
    };

    /// A leaf has `columns` numbers after its centroid: the channels, any other features, then extra axes.
    Nesting(Index chunks, int columns, const Weights& weights);

    /// Returns the region that each leaf has become part of, numbered within the chunk.
    const std::vector<RegionId>& merge_chunk(Index chunk, Scratch& scratch);

    /// After the chunks: the number in the whole domain of each chunk's first region, and then their count.
    std::vector<RegionId> first_regions() const;
    std::int32_t label(Index chunk, RegionId region) const { return chunks_[chunk].labels[region]; }

    /// `between` are the contacts across chunks. Returns the curve's length.
    Index merge_rest(std::vector<ContactRun> between, Runner& runner);

    using Visit = std::function<void(const std::vector<RegionId>& leaves, Index place)>;

    /// Calls `visit` with the leaves of each of the chunk's regions in order, and their first place on the
    /// curve. The list begins and ends with a region of the forest that stands for the neighbour on the
    /// curve.
    void order_chunk(Index chunk, Scratch& scratch, const Visit& visit) const;

private:
    struct Chunk {
        std::vector<std::array<std::uint16_t, 2>> joins;
        std::uint64_t checksum = 0;  ///< Of the leaves' sizes.
        RegionGraph left{1};
        std::vector<std::int32_t> labels;
        RegionId first = 0;
    };

    struct Placed {
        Index place;
        RegionId previous, next;
    };

    RegionStep region_step() const;
    void place_regions(Forest& forest, RegionId root, std::size_t first_fixed, Runner& runner);

    Weights weights_;
    std::vector<Chunk> chunks_;
    RegionGraph regions_;  ///< What the chunks left, and two empty regions for the curve's ends.
    std::vector<Placed> placed_;
};

}  // namespace ddsfc::detail
