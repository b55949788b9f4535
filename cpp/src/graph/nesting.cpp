#include "graph/nesting.hpp"

#include <numeric>

#include "common/bits.hpp"
#include "common/checks.hpp"
#include "graph/route.hpp"
#include "graph/whole.hpp"

namespace ddsfc::detail {
namespace {

std::uint64_t checksum_of(const RegionGraph& leaves) {
    std::uint64_t sum = leaves.size();
    for (std::size_t i = kSize; i < leaves.rows.size(); i += leaves.width) {
        sum = sum * 0x9e3779b97f4a7c15U + bit_cast<std::uint32_t>(leaves.rows[i]);
    }
    return sum;
}

}  // namespace

Nesting::Nesting(Index chunks, int columns, const Weights& weights)
    : weights_(weights), chunks_(chunks), regions_(columns) {}

RegionStep Nesting::region_step() const {
    const float weight = weights_.has_islands() ? tuning::kStepValueWeight : tuning::kStepValueAloneWeight;
    return {weights_.plain, regions_.width, weight * weights_.value / std::sqrt(weights_.position)};
}

const std::vector<RegionId>& Nesting::merge_chunk(Index number, Scratch& scratch) {
    auto& [leaves, merger, forest] = scratch;
    Chunk& chunk = chunks_[number];
    chunk.checksum = checksum_of(leaves.graph);
    const std::vector<Contact>& joins =
        merger.merge(leaves.graph, tuning::kChunkShare * weights_.small_limit());
    chunk.joins.resize(joins.size());
    for (std::size_t i = 0; i < joins.size(); ++i)
        chunk.joins[i] = {static_cast<std::uint16_t>(joins[i].a), static_cast<std::uint16_t>(joins[i].b)};
    chunk.left = leaves.graph;
    chunk.labels.resize(chunk.left.size());
    const std::vector<RegionId>& outcomes = merger.outcomes();
    for (std::size_t leaf = 0; leaf < outcomes.size(); ++leaf)
        chunk.labels[outcomes[leaf]] = leaves.labels[leaf];
    return outcomes;
}

std::vector<RegionId> Nesting::first_regions() const {
    std::vector<RegionId> firsts{0};
    for (const Chunk& chunk : chunks_) {
        if (chunk.labels.size() >= kNoRegion / 2 - firsts.back())
            refuse("the domain falls into more than 2^31 separate parts");
        firsts.push_back(firsts.back() + static_cast<RegionId>(chunk.labels.size()));
    }
    return firsts;
}

Index Nesting::merge_rest(std::vector<ContactRun> between, Runner& runner) {
    const std::size_t count = first_regions().back();
    std::vector<std::int32_t> labels;
    labels.reserve(count);
    regions_.rows.reserve((count + 2) * regions_.width);
    for (Chunk& chunk : chunks_) {
        RegionGraph part = std::move(chunk.left);
        chunk.first = regions_.size();
        regions_.rows.insert(regions_.rows.end(), part.rows.begin(), part.rows.end());
        labels.insert(labels.end(), chunk.labels.begin(), chunk.labels.end());
        between.push_back({std::move(part.contacts), chunk.first});
    }
    if (labels.empty()) return 0;
    Forest forest;
    forest.reset(regions_);
    const std::vector<RegionId> roots =
        merge_each_label(forest, regions_, std::move(between), labels, weights_, runner.part(0.75));
    const std::size_t first_fixed = forest.joins().size();
    for (std::size_t i = 1; i < roots.size(); ++i) forest.join(roots[0], roots[i]);
    place_regions(forest, roots[0], first_fixed, runner.rest());
    return placed_.back().place;
}

void Nesting::place_regions(Forest& forest, RegionId root, std::size_t first_fixed, Runner& runner) {
    const std::vector<Forest::Join>& joins = forest.joins();
    std::vector<float> sizes(regions_.size());
    for (RegionId region = 0; region < sizes.size(); ++region) sizes[region] = regions_[region][kSize];
    std::vector<std::size_t> large, small;
    small.reserve(joins.size());
    for (std::size_t i = 0; i < joins.size(); ++i) {
        sizes[joins[i].kept] += sizes[joins[i].absorbed];
        (i >= first_fixed || sizes[joins[i].kept] > tuning::kRoutedSize * weights_.column ? large : small)
            .push_back(i);
    }

    regions_.rows.resize(regions_.rows.size() + std::size_t{2} * regions_.width);
    const RegionId start = forest.add(regions_[regions_.size() - 2]), end = forest.add(regions_[start]);
    const RegionStep cost = region_step();
    RegionId last = start;
    for (const RegionId region :
         large.empty() ? std::vector{root} : route_large_regions(forest, large, first_fixed, cost, runner)) {
        forest.chain(std::exchange(last, region), region);
    }
    forest.chain(last, end);
    forest.split(small, cost);

    placed_.resize(regions_.size());
    for (RegionId region = start; region != end; region = forest.next(region)) {
        placed_[region].next = forest.next(region);
        placed_[forest.next(region)] = {placed_[region].place + static_cast<Index>(regions_[region][kSize]),
                                        region, 0};
    }
}

void Nesting::order_chunk(Index number, Scratch& scratch, const Visit& visit) const {
    auto& [leaves, merger, forest] = scratch;
    const Chunk& chunk = chunks_[number];
    if (checksum_of(leaves.graph) != chunk.checksum) refuse("the data changed while the curve was made");
    forest.reset(leaves.graph);
    forest.join_all(chunk.joins.size(),
                    [&](std::size_t i) { return Forest::Join{chunk.joins[i][0], chunk.joins[i][1]}; });
    std::vector<std::uint8_t> absorbed(leaves.graph.size());
    for (const auto& join : chunk.joins) absorbed[join[1]] = 1;
    std::vector<RegionId> starts;
    for (RegionId root = 0; root < absorbed.size(); ++root) {
        if (absorbed[root] != 0) continue;
        const Placed& placed = placed_[chunk.first + starts.size()];
        starts.push_back(forest.add(regions_[placed.previous]));
        forest.chain(starts.back(), root);
        forest.chain(root, forest.add(regions_[placed.next]));
    }
    forest.split_all(region_step());

    std::vector<RegionId> run;
    for (std::size_t i = 0; i < starts.size(); ++i) {
        run.assign(1, starts[i]);
        while (run.back() != starts[i] + 1) run.push_back(forest.next(run.back()));
        visit(run, placed_[chunk.first + i].place);
    }
}

}  // namespace ddsfc::detail
