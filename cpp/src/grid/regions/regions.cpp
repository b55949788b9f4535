// The spanning tree of the method `regions`.
//
// Neighbouring regions that are alike in value and position are joined, small ones first, and each join adds
// one link to the tree. A feature therefore becomes one subtree, which is one stretch of the curve.
//
// Each chunk is merged on its own, in parallel and within the cache, until its regions hold about a hundred
// blocks. The few that are left are then merged across the whole grid.
#include "grid/methods.hpp"
#include "grid/regions/borders.hpp"
#include "grid/regions/patch_links.hpp"
#include "regions/merger.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

void add_links(const std::vector<Contact>& joins, const Lattice& lattice, Links& links) {
    std::array<Index, 8> across{};
    for (int face = 0; face < 6; ++face) across[face] = lattice.across(face);
    for (const Contact& join : joins) {
        const Index block = join.tag >> 3;
        const auto face = static_cast<int>(join.tag & 7);
        links.reserve(block, face);
        links.reserve(block + across[face], face ^ 1);
    }
}

PatchSource source_of(const Box& chunk, const Features& features, const Lattice& lattice) {
    return {
        features[0], volume(lattice.blocks), nullptr, lattice.block_step, lattice.block_index(chunk.origin),
        chunk.sides};
}

/// On a large grid the tolerance rises until the patches are few, which bounds the time on any data. An alpha
/// below the default allows more, and 0 allows all.
template <int D>
float patch_tolerance(const Features& features, const Lattice& lattice, const Metric& metric, double alpha,
                      Runner& runner) {
    if (metric.value_weight == 0) return std::numeric_limits<float>::infinity();
    const float tolerance = kDetour * metric.position_weight / metric.value_weight;
    const Index blocks = volume(lattice.full);
    if (blocks <= kSmallGrid) return tolerance;
    const double share = std::max(kLeastPatches / static_cast<double>(blocks), kPatchShare);
    const double thrift = std::min(alpha / CurveOptions{}.alpha, 1.0);
    if (share >= thrift) return tolerance;
    std::vector<std::optional<Patches<D>>> patches(runner.threads());
    const auto sample = [&](const Box& box, int worker, std::vector<float>& peaks) {
        if (!patches[worker]) patches[worker].emplace(features.count());
        patches[worker]->list_peaks(source_of(box, features, lattice), peaks);
    };
    return std::max(tolerance, Patches<D>::tolerance_for(lattice.full, share / thrift, sample, runner));
}

template <int D>
class ChunkMerger {
public:
    ChunkMerger(const Features& features, const Lattice& lattice, const Metric& metric, Links& links)
        : limit_(kChunkValueLimit * metric.value_weight + kChunkPositionLimit * metric.position_weight),
          features_(features),
          lattice_(lattice),
          links_(links),
          patches_(features.count()),
          patch_links_(lattice),
          merger_(metric),
          graph_(features.count()) {}

    MergedChunk merge(const Box& chunk, float tolerance) {
        patches_.find(source_of(chunk, features_, lattice_), tolerance, graph_);
        const auto [contacts, count] = patches_.list_contacts();
        std::uint8_t* const first_links = links_.data() + lattice_.block_index(chunk.origin);
        for (const Patch& patch : patches_.all()) patch_links_.write(patch, first_links);
        float* row = graph_.rows.data();
        for (const Patch& patch : patches_.all()) {
            unroll<3>([&](auto axis) {
                const Index cells = 2 * chunk.origin[axis] + patch.twice_centre(axis, D);
                row[kCentroid + axis] = static_cast<float>(cells) * lattice_.spacing[axis];
            });
            row += graph_.width;
        }
        add_links(merger_.merge(graph_, contacts, count, limit_), lattice_, links_);
        const std::vector<RegionId>& outcomes = merger_.outcomes();
        MergedChunk merged{graph_, {}};
        for (int face = 0; face < 2 * D; ++face)
            merged.borders[face] = patches_.on_face(face, outcomes.data());
        return merged;
    }

private:
    float limit_;
    const Features& features_;
    const Lattice& lattice_;
    Links& links_;
    Patches<D> patches_;
    PatchLinks<D> patch_links_;
    Merger merger_;
    RegionGraph graph_;
};

template <int D>
JoinedChunks merge_within_chunks(const Field& field, const Lattice& lattice, double alpha, Links& links,
                                 Runner& runner) {
    const Features features(field, lattice, runner.part(0.3));
    const Metric metric = Metric::of_blocks(alpha, D);
    const float tolerance = patch_tolerance<D>(features, lattice, metric, alpha, runner.part(0));
    const Chunks chunking(lattice.full, Patches<D>::kChunk);
    std::vector<MergedChunk> chunks(chunking.size(), {RegionGraph(features.count()), {}});
    const auto merge = [&](Index i, ChunkMerger<D>& merger) {
        chunks[i] = merger.merge(chunking[i], tolerance);
    };
    for_each_with<ChunkMerger<D>>(runner.part(0.6), chunking.size(), merge, features, lattice, metric, links);
    return join_chunks(std::move(chunks), chunking, features, lattice, metric, runner.rest());
}

}  // namespace

Links merge_regions(const Field& field, const Lattice& lattice, const CurveOptions& options,
                    const Vec3& /*start*/, Runner& runner) {
    Links links(lattice, runner);
    const auto within_chunks = lattice.ndim == 2 ? merge_within_chunks<2> : merge_within_chunks<3>;
    auto [graph, contacts] = within_chunks(field, lattice, options.alpha, links, runner.part(0.85));
    Merger merger(Metric::of_blocks(options.alpha, lattice.ndim), &runner.rest());
    add_links(merger.merge(graph, std::move(contacts)), lattice, links);
    return links;
}

}  // namespace ddsfc::detail
