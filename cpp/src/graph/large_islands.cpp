#include "graph/large_islands.hpp"

#include <iterator>
#include <numeric>
#include <optional>
#include <queue>

#include "common/bits.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

RegionId find(std::vector<RegionId>& parents, RegionId region) {
    while (parents[region] != region) region = parents[region] = parents[parents[region]];
    return region;
}

/// Lowers the sea from the top, or for `sign` -1 does so with the values turned over, and notes at each level
/// which regions are connected above it.
class Flood {
public:
    Flood(const RegionGraph& graph, int channel, float sign, int levels, float least_size)
        : graph_(graph), sign_(sign), least_size_(least_size), depths_(graph.size()) {
        std::vector<float> heights(graph.size());
        for (RegionId region = 0; region < heights.size(); ++region)
            heights[region] = sign * graph[region][kFeatures + channel];
        const float top = past_least_size(heights, std::less<>()),
                    bottom = past_least_size(heights, std::greater<>());
        if (!(top - bottom > kLeastRange)) return;
        for (int i = 0; i < levels; ++i) {
            const float level =
                top - (top - bottom) * (static_cast<float>(i) + 0.5F) / static_cast<float>(levels);
            for (std::size_t region = 0; region < heights.size(); ++region)
                depths_[region] += heights[region] > level ? 0 : 1;
        }
        connect(levels);
    }

    /// The largest islands above a level.
    std::vector<LargeIsland> islands(int level) const {
        if (links_.empty()) return {};
        std::vector<RegionId> parents(links_.size()), dry;
        for (RegionId region = 0; region < parents.size(); ++region)
            parents[region] = select(links_[region].level <= level, links_[region].root, region);
        std::vector<float> sizes(parents.size());
        for (RegionId region = 0; region < parents.size(); ++region) {
            if (depths_[region] > level) continue;
            dry.push_back(region);
            parents[region] = find(parents, region);
            sizes[parents[region]] += graph_[region][kSize];
        }
        std::vector<RegionId> roots;
        std::copy_if(dry.begin(), dry.end(), std::back_inserter(roots),
                     [&](RegionId region) { return sizes[region] >= least_size_; });
        std::stable_sort(roots.begin(), roots.end(),
                         [&](RegionId a, RegionId b) { return sizes[a] > sizes[b]; });
        roots.resize(std::min(roots.size(), kIslandsALevel));
        std::vector<LargeIsland> found;
        found.reserve(roots.size());
        for (const RegionId root : roots) found.push_back({{}, sizes[root], sign_ > 0 ? 1 : kHollowWeight});
        for (const RegionId region : dry) {
            const auto root = std::find(roots.begin(), roots.end(), parents[region]);
            if (root != roots.end()) found[root - roots.begin()].regions.push_back(region);
        }
        return found;
    }

private:
    /// The root under which a region's island went, and at which level.
    struct Link {
        RegionId root;
        int level;
    };
    using Region = std::pair<float, float>;  ///< Its height and size.

    /// The height beyond which the least island's number of cells lie, from the end that is last by `before`.
    template <class Before>
    float past_least_size(const std::vector<float>& heights, const Before& before) const {
        // The heap holds the farthest regions so far, with the nearest of them on top, and no more than it
        // needs.
        const auto farther = [&](const Region& a, const Region& b) { return before(b.first, a.first); };
        std::priority_queue<Region, std::vector<Region>, decltype(farther)> heap(farther);
        double size = 0;
        for (RegionId region = 0; region < heights.size(); ++region) {
            if (size >= least_size_ && !before(heap.top().first, heights[region])) continue;
            heap.emplace(heights[region], graph_[region][kSize]);
            for (size += graph_[region][kSize]; size - heap.top().second >= least_size_; heap.pop())
                size -= heap.top().second;
        }
        return heap.top().first;
    }

    void connect(int levels) {
        const std::vector<Contact>& contacts = graph_.contacts;
        const auto depth_of = [&](const Contact& contact) {
            return std::max(depths_[contact.a], depths_[contact.b]);
        };
        std::vector<std::uint32_t> ends(levels + 1), by_depth(contacts.size());
        for (const Contact& contact : contacts) ++ends[depth_of(contact)];
        std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
        for (std::uint32_t i = 0; i < contacts.size(); ++i) by_depth[ends[depth_of(contacts[i])]++] = i;
        std::vector<RegionId> parents(graph_.size());
        std::iota(parents.begin(), parents.end(), 0);
        links_.resize(graph_.size(), {0, levels});
        for (std::uint32_t i = 0; i < ends[levels - 1]; ++i) {
            const Contact& contact = contacts[by_depth[i]];
            const RegionId a = find(parents, contact.a), b = find(parents, contact.b);
            if (a == b) continue;
            parents[a] = b;
            links_[a] = {b, depth_of(contact)};
        }
    }

    const RegionGraph& graph_;
    float sign_, least_size_;
    std::vector<std::int32_t> depths_;  ///< By region: the first level that it lies above.
    std::vector<Link> links_;           ///< By region. Empty if the heights are all but equal.
};

}  // namespace

std::vector<LargeIsland> find_islands(const RegionGraph& graph, const Weights& weights, Runner& runner) {
    if (!weights.has_islands()) return {};
    float cells = 0;
    for (RegionId region = 0; region < graph.size(); ++region) cells += graph[region][kSize];
    const int levels = kLevels / weights.channels;
    // Each channel's islands, and then its hollows.
    std::vector<std::optional<Flood>> floods(std::size_t{2} * weights.channels);
    runner.part(0.4).for_each(static_cast<Index>(floods.size()), [&](Index i, int) {
        floods[i].emplace(graph, static_cast<int>(i / 2), i % 2 == 1 ? -1.0F : 1.0F, levels,
                          kLeastIsland * weights.column);
    });
    std::vector<std::vector<LargeIsland>> found(floods.size() * levels);
    runner.for_each(static_cast<Index>(found.size()), [&](Index i, int) {
        found[i] = floods[i / levels]->islands(static_cast<int>(i % levels));
    });
    std::vector<LargeIsland> all;
    for (std::size_t i = 0; i < found.size(); ++i) {
        for (LargeIsland& island : found[i]) {
            if (i / levels % 2 == 0 || island.size <= cells / 2) all.push_back(std::move(island));
        }
    }
    return all;
}

}  // namespace ddsfc::detail
