#include "segments/table.hpp"

#include <numeric>

#include "layers/components.hpp"
#include "segments/gathered.hpp"
#include "segments/stretches.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

constexpr Index kValuesARead = Index{1} << 21;

/// The places at which stretches without any value begin and end, in turn. The last may lack its end.
std::vector<Index> find_gaps(const layers::Source& source, Index most_held, Runner& runner) {
    const Index step = std::max<Index>(std::min(kValuesARead / source.count, most_held), 1);
    std::vector<Index> edges;
    layers::Batch batch(source.count);
    for (Index begin = 0; begin < source.length; begin += step) {
        runner.report(begin, source.length);
        const Index size = std::min(step, source.length - begin);
        const layers::Table table = source.stretch(begin, begin + size);
        for (Index first = 0; first < size; first += layers::kBatch) {
            const Index count = std::min(layers::kBatch, size - first);
            read_batch(table, first, count, batch);
            for (Index i = 0; i < count; ++i) {
                const auto is_missing = [i](const layers::Row& row) { return std::isnan(row[i]); };
                const bool is_gap = std::all_of(batch.begin(), batch.end(), is_missing);
                if (is_gap != (edges.size() % 2 == 1)) edges.push_back(begin + first + i);
            }
        }
    }
    return edges;
}

/// The bounds of `count` segments, or of as many as there are places with a value.
std::vector<Index> find_bounds(const CurveView& curve, const layers::Source& source, Index count,
                               bool has_gaps, Runner& runner) {
    const bool knows_neighbours = curve.shape.size() > 1 || curve.edges != nullptr;
    const bool by_components =
        source.count > layers::kComponents && source.count * source.length > kMostExactValues;
    std::vector<Index> bounds =
        cut_layers(knows_neighbours ? curve : CurveView{{}, curve.length, {}}, source, source.count,
                   by_components, count - 1, {curve.length, 0, has_gaps}, runner)
            .places;
    bounds.insert(bounds.end(), {0, curve.length});
    std::sort(bounds.begin(), bounds.end());
    return bounds;
}

void write_labels(const CurveView& curve, const Runs& runs, Index items, std::int32_t* labels) {
    std::fill_n(labels, items, -1);
    const auto write = [&](const auto* order) {
        for (std::size_t run = 0; run < runs.labels.size(); ++run) {
            for (Index place = runs.bounds[run]; place < runs.bounds[run + 1]; ++place)
                labels[order[place]] = static_cast<std::int32_t>(runs.labels[run]);
        }
    };
    std::visit(write, curve.order);
}

}  // namespace

Runs runs_of(const std::vector<Index>& bounds, const layers::Source* gappy, Index most_held, Runner& runner) {
    if (bounds.size() < 2 || bounds[0] != 0 || !std::is_sorted(bounds.begin(), bounds.end()) ||
        (gappy && bounds.back() != gappy->length))
        refuse("the segments must cover the curve");
    const std::vector<Index> gaps = gappy ? find_gaps(*gappy, most_held, runner) : std::vector<Index>();
    Runs runs{{}, {}, std::vector<Index>(bounds.size() - 1)};
    std::set_union(bounds.begin(), bounds.end(), gaps.begin(), gaps.end(), std::back_inserter(runs.bounds));
    std::size_t segment = 0, edges_passed = 0;
    for (std::size_t run = 0; run + 1 < runs.bounds.size(); ++run) {
        const Index begin = runs.bounds[run];
        while (segment + 2 < bounds.size() && bounds[segment + 1] <= begin) ++segment;
        if (edges_passed < gaps.size() && gaps[edges_passed] == begin) ++edges_passed;
        const bool is_gap = edges_passed % 2 == 1;
        runs.labels.push_back(is_gap ? -1 : static_cast<Index>(segment));
        if (!is_gap) runs.sizes[segment] += runs.bounds[run + 1] - begin;
    }
    return runs;
}

}  // namespace detail::segments

SegmentTable segment_curve(const GridView& data, const CurveView& curve, Index count, std::int32_t* labels,
                           const Execution& execution) {
    using namespace detail;
    using namespace detail::segments;
    Runner runner(execution);
    const Gathered gathered(data, curve, runner.part(0.1));
    if (count < 1 || count > std::min<Index>(curve.length, std::numeric_limits<std::int32_t>::max())) {
        refuse("count must be from 1 to the curve's " + std::to_string(curve.length) + " items, got " +
               std::to_string(count));
    }
    const layers::Source source = gathered.source();
    const auto lacks_values = [&](const measures::Layer& layer) {
        return layer.whole.count < static_cast<double>(curve.length);
    };
    const bool has_gaps = std::any_of(gathered.layers().begin(), gathered.layers().end(), lacks_values);

    SegmentTable table;
    table.bounds = find_bounds(curve, source, count, has_gaps, runner.part(0.75));
    Runs runs = runs_of(table.bounds, has_gaps ? &source : nullptr, curve.length, runner.part(0.05));
    if (static_cast<Index>(runs.sizes.size()) < count) {
        const Index known = std::accumulate(runs.sizes.begin(), runs.sizes.end(), Index{0});
        refuse("count is " + std::to_string(count) + ", but only " + std::to_string(known) +
               " of the curve's items have a value");
    }
    table.axes = gathered.axes();
    table.centroid = measures::segment_centroids(gathered.path({}), runs.bounds, runs.labels.data(), count,
                                                 runner.part(0.05));
    table.mean.resize(count * data.channels);
    for (Index channel = 0; channel < data.channels; ++channel) {
        const auto columns =
            measures::column_statistics(gathered.layers()[channel].values, table.bounds, runner);
        for (Index segment = 0; segment < count; ++segment)
            table.mean[segment * data.channels + channel] = columns[segment].mean;
    }
    if (labels != nullptr) write_labels(curve, runs, check_grid(data), labels);
    table.size = std::move(runs.sizes);
    runner.finish();
    return table;
}

}  // namespace ddsfc
