#include "graph/whole.hpp"

#include <numeric>

#include "graph/neighbours.hpp"
#include "regions/merger.hpp"

namespace ddsfc::detail {
namespace {

/// Repeats a merger's joins in the forest. `roots` names the merger's regions there, and loses the absorbed.
void record(const std::vector<Contact>& joins, std::vector<RegionId>& roots, Forest& forest) {
    forest.join_all(joins.size(), [&](std::size_t i) {
        return Forest::Join{roots[joins[i].a], std::exchange(roots[joins[i].b], kNoRegion)};
    });
    roots.erase(std::remove(roots.begin(), roots.end(), kNoRegion), roots.end());
}

/// Takes the regions without a contact out of the graph and of `roots`, and returns them.
std::vector<RegionId> take_lone_regions(RegionGraph& graph, std::vector<RegionId>& roots) {
    std::vector<std::uint8_t> touches(graph.size());
    for (const Contact& contact : graph.contacts) touches[contact.a] = touches[contact.b] = 1;
    if (std::count(touches.begin(), touches.end(), 0) == 0) return {};
    std::array<std::vector<RegionId>, 2> sorted;
    for (RegionId region = 0; region < touches.size(); ++region)
        sorted[touches[region]].push_back(roots[region]);
    graph.keep([&](RegionId region) { return touches[region] != 0; });
    roots = std::move(sorted[1]);
    return sorted[0];
}

/// Each pass gives every part a few near ones as contacts, and so at least halves their number.
RegionId join_by_position(std::vector<RegionId> parts, Forest& forest, int width, const Weights& weights,
                          Runner& runner) {
    const int extra = weights.plain.extra_axes;
    Merger merger({0, 1, weights.column, extra}, &runner, Merger::Tags::ignored);
    while (parts.size() > 1) {
        RegionGraph graph(width - kFeatures);
        std::vector<double> centroids;
        for (const RegionId part : parts) {
            const float* row = forest[part];
            graph.rows.insert(graph.rows.end(), row, row + width);
            centroids.insert(centroids.end(), row + kCentroid, row + kFeatures);
            centroids.insert(centroids.end(), row + width - extra, row + width);
        }
        const KdTree tree({centroids.data(), graph.size(), 3 + extra}, runner.part(0));
        for (const auto& [a, b] : tree.near_pairs(tuning::kNearParts, runner.part(0)))
            graph.contacts.push_back({a, b, 0});
        record(merger.merge(graph), parts, forest);
    }
    return parts[0];
}

}  // namespace

std::vector<RegionId> merge_each_label(Forest& forest, RegionGraph graph, std::vector<ContactRun> contacts,
                                       const std::vector<std::int32_t>& labels, const Weights& weights,
                                       Runner& runner) {
    std::vector<RegionId> roots(graph.size());
    std::iota(roots.begin(), roots.end(), 0);
    Merger merger(weights.small, &runner.part(0.4), Merger::Tags::ignored);
    float limit = weights.small_limit();
    record(merger.merge(graph, std::move(contacts), limit), roots, forest);
    while (merger.contacts().size() > tuning::kMostLargeContacts)
        record(merger.merge_on(graph, limit *= 2), roots, forest);
    merger.contacts().write_to(graph.contacts);

    std::vector<RegionId> parts = take_lone_regions(graph, roots);
    const int width = graph.width;
    record(merge_by_islands(std::move(graph), weights, runner.part(0.55)), roots, forest);
    parts.insert(parts.end(), roots.begin(), roots.end());

    std::stable_sort(parts.begin(), parts.end(),
                     [&](RegionId a, RegionId b) { return labels[a] < labels[b]; });
    roots.clear();
    Runner& rest = runner.rest();
    for (auto first = parts.begin(); first != parts.end();) {
        const auto last =
            std::find_if(first, parts.end(), [&](RegionId part) { return labels[part] != labels[*first]; });
        roots.push_back(join_by_position({first, last}, forest, width, weights, rest));
        first = last;
    }
    return roots;
}

}  // namespace ddsfc::detail
