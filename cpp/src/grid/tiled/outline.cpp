#include "grid/tiled/outline.hpp"

#include "grid/regions/features.hpp"
#include "regions/merger.hpp"

namespace ddsfc::detail::tiled {
namespace {

constexpr Metric kByValue{1, 0, 1};

/// Cells as rows of a RegionGraph. Unlike a block's Features they have no rank, which differs between tiles.
RegionGraph rows_of(const std::vector<std::int32_t>& cells, float size, const Field& field,
                    const Lattice& lattice, const Vec3& origin, const std::vector<Moments>& moments) {
    const std::vector<float> slopes = slopes_of(field.given_deviations());
    RegionGraph graph(static_cast<int>(field.channels()) + 1);
    graph.rows.resize(cells.size() * graph.width);
    for (RegionId i = 0; i < cells.size(); ++i) {
        float* const row = graph[i];
        row[kSize] = size;
        const Vec3 cell = Box{{}, lattice.cells}.cell_at(cells[i]);
        for (int axis = 0; axis < 3; ++axis)
            row[kCentroid + axis] = static_cast<float>(origin[axis] + cell[axis]) * lattice.spacing[axis];
        for (Index channel = 0; channel < field.channels(); ++channel) {
            float value = 0;
            field.read(channel, cell, 1, &value);
            if (value == kMissing) {
                row[graph.width - 1] += tuning::kMissingWeight / static_cast<float>(field.channels());
            } else {
                row[kFeatures + channel] =
                    (value - static_cast<float>(moments[channel].mean)) * slopes[channel];
            }
        }
    }
    return graph;
}

/// The tree of regions that detaching `branches` leaves, with the rest of the path last. `samples` lie
/// `step` apart on the path. Inner branches must come first, and those without a sample of their own are
/// dropped. Contact k is that of region k and its parent, and has the tag k.
RegionGraph detach(std::vector<Branch>& branches, const RegionGraph& samples, Index step) {
    RegionGraph graph(samples.width - kFeatures);
    std::vector<RegionId> free_samples, orphans;
    RegionId next = 0;
    branches.push_back({0, std::numeric_limits<std::int32_t>::max()});
    for (const Branch branch : branches) {
        for (; next < samples.size() && next * step < branch.stop; ++next) free_samples.push_back(next);
        if (free_samples.empty() || free_samples.back() * step < branch.start) continue;
        const RegionId region = graph.size();
        graph.rows.resize(graph.rows.size() + graph.width);
        for (; !free_samples.empty() && free_samples.back() * step >= branch.start; free_samples.pop_back())
            absorb(graph[region], samples[free_samples.back()], graph.width);
        for (; !orphans.empty() && branches[orphans.back()].start >= branch.start; orphans.pop_back())
            graph.contacts[orphans.back()].b = region;
        orphans.push_back(region);
        graph.contacts.push_back({region, region, region});
        branches[region] = branch;
    }
    graph.contacts.pop_back();
    branches.resize(graph.contacts.size());
    return graph;
}

/// The branches that merging by value alone would join to the rest last.
std::vector<Branch> best_to_detach(std::vector<Branch> branches, const RegionGraph& samples, Index step) {
    RegionGraph graph = detach(branches, samples, step);
    Merger merger(kByValue);
    merger.merge(graph, tuning::kLeastDetachingCost);
    const std::vector<Contact>& joins = merger.merge(graph);
    std::vector<Branch> detached;
    for (auto join = joins.rbegin(); join != joins.rend() && detached.size() < kMostDetachedLinks; ++join)
        detached.push_back(branches[join->tag]);
    std::sort(detached.begin(), detached.end(),
              [](const Branch& a, const Branch& b) { return a.stop < b.stop; });
    return detached;
}

}  // namespace

RegionGraph find_regions(const Field& field, const Lattice& lattice, const Vec3& origin,
                         const std::vector<Moments>& moments, const std::int32_t* path,
                         const std::vector<std::int32_t>& port_cells, bool may_detach, Outline& outline) {
    const Index step = outline.cells / tuning::kTileSamples | 1;
    std::vector<std::int32_t> cells;
    for (Index place = 0; place < outline.cells; place += step) cells.push_back(path[place]);
    const float blocks = static_cast<float>(step) / static_cast<float>(1 << lattice.ndim);
    const RegionGraph samples = rows_of(cells, blocks, field, lattice, origin, moments);

    std::vector<Branch> detached;
    if (may_detach)
        detached =
            best_to_detach(find_branches(path, outline.cells, lattice.cell_step, 2 * step), samples, step);
    RegionGraph regions = detach(detached, samples, step);
    for (const Contact& link : regions.contacts)
        outline.detached_links[outline.detached_count++] = {detached[link.a], link.b};

    const std::vector<std::int32_t> places = places_on_path(path, outline.cells, port_cells);
    const RegionGraph ends = rows_of(port_cells, 1, field, lattice, origin, moments);
    RegionId end = 0;
    for (int face = 0; face < 6; ++face) {
        for (int i = 0; i < outline.port_counts[face]; ++i, end += 2) {
            Port& port = outline.ports[face][i];
            port.places = {places[end], places[end + 1]};
            while (port.region < detached.size() && !detached[port.region].holds(places[end])) ++port.region;
            port.unlikeness = kByValue.compare(ends[end], regions[port.region], regions.width).value;
        }
    }
    return regions;
}

}  // namespace ddsfc::detail::tiled
