#include "graph/hops.hpp"

#include <numeric>

#include "regions/graph.hpp"

namespace ddsfc::detail {
namespace {

class Search {
public:
    Search(Index nodes, const EdgeView& edges, Runner& runner)
        : runner_(runner), starts_(nodes + 2), neighbours_(2 * edges.count), hops_(nodes, kNoRegion) {
        for (Index i = 0; i < 2 * edges.count; ++i) ++starts_[edges.nodes[i] + 2];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (Index i = 0; i < 2 * edges.count; ++i) {
            neighbours_[starts_[edges.nodes[i] + 1]++] = static_cast<RegionId>(edges.nodes[i ^ 1]);
        }
    }

    /// Counts the hops from a node, and returns its component.
    const std::vector<RegionId>& from(RegionId source) {
        for (const RegionId node : reached_) hops_[node] = kNoRegion;
        reached_.assign(1, source);
        hops_[source] = 0;
        for (std::size_t next = 0; next < reached_.size(); ++next) {
            const RegionId node = reached_[next];
            for (Index i = starts_[node]; i < starts_[node + 1]; ++i) {
                if (hops_[neighbours_[i]] != kNoRegion) continue;
                hops_[neighbours_[i]] = hops_[node] + 1;
                reached_.push_back(neighbours_[i]);
            }
            if (++visits_ % 65536 == 0)
                runner_.report(visits_, (kLandmarks + 1) * static_cast<Index>(hops_.size()));
        }
        return reached_;
    }

    RegionId hops(RegionId node) const { return hops_[node]; }

private:
    Runner& runner_;
    Index visits_ = 0;
    std::vector<Index> starts_;
    std::vector<RegionId> neighbours_, hops_, reached_;
};

}  // namespace

std::vector<double> hop_positions(Index nodes, const EdgeView& edges, Runner& runner) {
    Search search(nodes, edges, runner);
    std::vector<double> positions(nodes * kLandmarks);
    std::vector<bool> placed(nodes);
    double offset = 0;
    for (RegionId first = 0; first < nodes; ++first) {
        if (placed[first]) continue;
        std::vector<RegionId> component = search.from(first);
        std::sort(component.begin(), component.end());
        // Each landmark is the node that is farthest from the nearest one before it.
        // Ties go to the one farthest from the latest.
        std::vector<RegionId> nearest(component.size(), kNoRegion);
        const auto farthest = [&] {
            std::size_t best = 0;
            for (std::size_t i = 1; i < component.size(); ++i) {
                if (std::pair(nearest[i], search.hops(component[i])) >
                    std::pair(nearest[best], search.hops(component[best])))
                    best = i;
            }
            return component[best];
        };
        double reach = 0;
        for (Index axis = 0; axis < kLandmarks; ++axis) {
            search.from(farthest());
            for (std::size_t i = 0; i < component.size(); ++i) {
                const RegionId hops = search.hops(component[i]);
                nearest[i] = std::min(nearest[i], hops);
                positions[component[i] * kLandmarks + axis] = hops + (axis == 0 ? offset : 0);
                reach = std::max<double>(reach, hops);
                placed[component[i]] = true;
            }
        }
        offset += reach + 1;
    }
    return positions;
}

}  // namespace ddsfc::detail
