// What is left of each chunk after merging within it, and the contacts between chunks.
#pragma once

#include "grid/regions/features.hpp"
#include "regions/contact_list.hpp"

namespace ddsfc::detail {

struct MergedChunk {
    /// Its regions are numbered within the chunk.
    RegionGraph graph;
    /// The region of each block on each face of the chunk, in C order.
    std::array<std::vector<std::uint16_t>, 6> borders;
};

struct JoinedChunks {
    RegionGraph graph;  ///< Without its contacts.
    std::vector<ContactRun> contacts;
};

/// One graph of all the chunks' regions, with the best contact for each pair that touch across a border.
JoinedChunks join_chunks(std::vector<MergedChunk> chunks, const Chunks& chunking, const Features& features,
                         const Lattice& lattice, const Metric& metric, Runner& runner);

}  // namespace ddsfc::detail
