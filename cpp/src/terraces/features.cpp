// The public entry points for features and for the tree of islands.
#include "terraces/features.hpp"

#include "graph/arguments.hpp"
#include "grid/arguments.hpp"
#include "terraces/tables.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc {
namespace detail {
namespace {

std::optional<double> ground_of(const FeatureOptions& options) {
    return options.baseline ? std::optional(options.baseline->ground) : std::nullopt;
}

Terrain checked_terrain(const GridView& grid, const FeatureOptions& options) {
    check_grid(grid);
    check_axes(grid, options.spacing, options.periodic);
    return {grid, options.spacing, options.periodic, nullptr};
}

Terrain checked_terrain(const GraphView& graph, const FeatureOptions& options, Runner& runner) {
    check_graph(graph.values, graph.edges, graph.positions);
    if (!options.spacing.empty() || !options.periodic.empty())
        refuse("a graph has no spacing and no periodic axes: its edges say which nodes are neighbours");
    return {graph.values, graph.edges, graph.mask, nullptr, runner};
}

FoundPeaks peaks_of(const Islands& islands, std::vector<Peak> peaks, bool is_smoothed) {
    FoundPeaks found{{}, {}, peak_numbers(islands, peaks), is_smoothed};
    for (const Peak& peak : peaks) found.signs.push_back(islands[peak.island].height > 0 ? 1 : -1);
    found.peaks = std::move(peaks);
    return found;
}

FoundPeaks parts_beyond(SampledField& field, double level, const FeatureOptions& options, Runner& runner) {
    Grading grading{Grading::Kind::threshold, {}, options.min_size.value_or(1), level};
    // A value that prints as the level must not count as beyond it.
    if (field.terrain().grid.scalar == Scalar::float32 &&
        std::abs(level) <= std::numeric_limits<float>::max())
        grading.level = static_cast<float>(level);
    if (options.baseline) grading.side = options.baseline->ground > grading.level ? -1 : 1;
    const FoundIslands found = field.find_islands(grading, {}, runner);
    std::vector<Peak> peaks;
    for (std::size_t id = 0; id < found.islands.size(); ++id) {
        if (found.islands[id].height == grading.wanted_side(found.lead))
            peaks.push_back({static_cast<IslandId>(id), level, 0, false});
    }
    return peaks_of(found.islands, std::move(peaks), false);
}

void relabel(const std::vector<std::int32_t>& numbers, std::int32_t* labels, Index items, Runner& runner) {
    if (std::is_sorted(numbers.begin(), numbers.end()) &&
        numbers.back() + 1 == static_cast<Index>(numbers.size()))
        return;
    runner.for_ranges(items, Index{1} << 18, [&](Index first, Index last) {
        vectorized([&, lookup = numbers.data()] {
            std::transform(labels + first, labels + last, labels + first,
                           [lookup](std::int32_t label) { return lookup[label]; });
        });
    });
}

FeatureTable find_features(const Terrain& terrain, const TableView& positions, const FeatureOptions& options,
                           std::int32_t* labels, Runner& runner) {
    check_feature_options(options);
    if (labels == nullptr) refuse("the pointer for the result is null");
    Relief relief(terrain, options.scale, runner.part(0.05), ground_of(options),
                  profile_sample(terrain, options));
    const FoundPeaks found = find_peaks(relief, options, runner.part(0.65));
    relief.write(found.numbers, labels, runner.part(0.1));
    FeatureTable table = measure_features(terrain, positions, labels, found.signs, runner.part(0.1));
    relabel(rank_features(table, found, relief, options.prominence.value_or(0)), labels, terrain.items(),
            runner.rest());
    runner.finish();
    return table;
}

/// A tree of the root alone.
IslandTree bare_tree(double level) { return {{-1}, {0}, {level}, {0}, {0}}; }

void add_island(IslandTree& tree, std::int32_t parent, int sign, double level, Index size) {
    tree.pointed.push_back(static_cast<std::int32_t>(tree.parent.size()));
    tree.parent.push_back(parent);
    tree.sign.push_back(static_cast<std::int8_t>(sign));
    tree.level.push_back(level);
    tree.size.push_back(size);
}

/// With each value as a label and every item at one height, the islands are the connected parts of the
/// values.
FoundTree tree_of_segmentation(SampledField& field, Runner& runner) {
    const Range range = field.range();
    if (range.high - range.low > std::numeric_limits<std::int32_t>::max())
        refuse("the labels of a segmentation must span less than 2^31, got " + quote(range.low) + " to " +
               quote(range.high));
    const Islands islands = field.find_islands({Grading::Kind::labels, {}, 1, range.low}, {}, runner).islands;
    const std::vector<Index> sizes = sizes_of(islands);
    IslandTree tree = bare_tree(field.unscaled(field.profile().median));
    tree.is_segmentation = true;
    std::vector<std::int32_t> numbers(islands.size(), -1);
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (islands[id].height == kLeftOut) continue;
        numbers[id] = static_cast<std::int32_t>(tree.parent.size());
        add_island(tree, islands[id].is_root() ? 0 : numbers[islands[id].parent], 0,
                   range.low + islands[id].label, sizes[id]);
        tree.size[0] += islands[id].own;
    }
    return {std::move(tree), std::move(numbers)};
}

FoundTree tree_of_field(SampledField& field, const FeatureOptions& options, Runner& runner) {
    const Terrain& terrain = field.terrain();
    const Index min_size = options.min_size.value_or(
        std::min(1 + terrain.items() / tuning::kItemsALeastIsland, default_min_size(terrain)));
    const PeakFinder finder(field, options, min_size, tuning::kMinorProminence, runner);
    const Islands& islands = finder.islands();
    const std::vector<Index>& sizes = finder.sizes();
    IslandTree tree = bare_tree(finder.level_of(Island{}));
    std::vector<std::int32_t> numbers(islands.size(), -1);
    for (std::size_t id = 0; id < islands.size(); ++id) {
        const Island& island = islands[id];
        if (island.height == 0) {
            numbers[id] = 0;
            tree.size[0] = sizes[id];
        } else if (!island.is_root()) {
            numbers[id] = static_cast<std::int32_t>(tree.parent.size());
            add_island(tree, numbers[island.parent], island.height > 0 ? 1 : -1, finder.level_of(island),
                       sizes[id]);
        }
    }
    const std::vector<IslandId> pointed = finder.pointed_islands(min_size);
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (numbers[id] > 0) tree.pointed[numbers[id]] = numbers[pointed[id]];
    }
    return {std::move(tree), std::move(numbers)};
}

IslandTree write_tree(const Terrain& terrain, const FeatureOptions& options, std::int32_t* out,
                      std::optional<bool> is_segmentation, Runner& runner) {
    check_feature_options(options);
    if (out == nullptr) refuse("the pointer for the result is null");
    Relief relief(terrain, options.scale, runner.part(0.05), ground_of(options));
    FoundTree found = find_tree(relief, options, is_segmentation, runner.part(0.85));
    relief.write(found.numbers, out, runner.rest());
    runner.finish();
    return std::move(found.tree);
}

}  // namespace

void check_feature_options(const FeatureOptions& options) {
    if (options.level && !is_number(*options.level))
        refuse("level must be finite, got " + quote(*options.level));
    if (options.prominence && !(*options.prominence >= 0 && is_number(*options.prominence)))
        refuse("prominence must be finite and at least 0, got " + quote(*options.prominence));
    if (options.min_size && *options.min_size < 1)
        refuse("min_size must be at least 1, got " + std::to_string(*options.min_size));
    if (options.baseline && !(is_number(options.baseline->ground) && is_number(options.baseline->half_range)))
        refuse("the baseline's ground and range must be finite");
    check_scale(options.scale);
}

/// A level needs no profile. A step of a series has its ground from the series, and so needs a rougher one.
Index profile_sample(const Terrain& terrain, const FeatureOptions& options) {
    constexpr Index kLeastSample = 1024, kItemsADraw = 64;
    if (options.level) return 0;
    if (!options.baseline) return tuning::kProfileSample;
    return std::clamp(terrain.items() / kItemsADraw, kLeastSample, tuning::kProfileSample);
}

FoundPeaks find_peaks(SampledField& field, const FeatureOptions& options, Runner& runner) {
    if (options.level) return parts_beyond(field, *options.level, options, runner);
    const Index usual = default_min_size(field.terrain()), min_size = options.min_size.value_or(usual);
    const PeakFinder finder(field, options, std::min(min_size, usual), 1, runner);
    std::vector<Peak> peaks = finder.peaks(min_size);
    // This is usually the final order of a smoothed field's features, which spares renumbering the labels.
    const auto rank = [&](const Peak& peak) {
        return std::pair(std::abs(peak.summit - peak.base), finder.sizes()[peak.island]);
    };
    std::stable_sort(peaks.begin(), peaks.end(),
                     [&](const Peak& a, const Peak& b) { return rank(a) > rank(b); });
    return peaks_of(finder.islands(), std::move(peaks), finder.is_smoothed());
}

std::vector<std::int32_t> rank_features(FeatureTable& table, const FoundPeaks& found,
                                        const SampledField& field, double least) {
    std::vector<std::int32_t> rows;
    for (std::size_t row = 0; row < found.peaks.size(); ++row) {
        const Peak& peak = found.peaks[row];
        // The greatest value overstates a noisy peak, and one that has a hot cell on it.
        const bool is_true = !peak.has_summit || (!found.is_smoothed && field.is_ordinary(table.peak[row]));
        table.prominence.push_back(std::abs((is_true ? table.peak[row] : peak.summit) - peak.base));
        if (table.prominence.back() >= least) rows.push_back(static_cast<std::int32_t>(row));
    }
    std::sort(rows.begin(), rows.end(), [&](std::int32_t a, std::int32_t b) {
        return std::tuple(table.prominence[a], table.size[a], table.peak_item[b]) >
               std::tuple(table.prominence[b], table.size[b], table.peak_item[a]);
    });
    std::vector<std::int32_t> numbers(table.size.size() + 1);
    for (std::size_t k = 0; k < rows.size(); ++k) numbers[rows[k] + 1] = static_cast<std::int32_t>(k + 1);
    const auto reorder = [&](auto& column, Index width) {
        const auto before = std::exchange(column, {});
        for (const Index row : rows)
            column.insert(column.end(), before.data() + row * width, before.data() + (row + 1) * width);
    };
    reorder(table.sign, 1);
    for (auto* column : {&table.peak, &table.prominence}) reorder(*column, 1);
    for (auto* column : {&table.peak_item, &table.size}) reorder(*column, 1);
    for (auto* column : {&table.centroid, &table.low, &table.high}) reorder(*column, table.axes);
    return numbers;
}

FoundTree find_tree(SampledField& field, const FeatureOptions& options, std::optional<bool> is_segmentation,
                    Runner& runner) {
    if (options.level) refuse("a tree of islands holds every level, so it takes no level");
    return (is_segmentation ? *is_segmentation : field.looks_like_labels(runner.part(0)))
               ? tree_of_segmentation(field, runner.rest())
               : tree_of_field(field, options, runner.rest());
}

}  // namespace detail

using namespace detail;

FeatureTable features(const GridView& grid, const FeatureOptions& options, std::int32_t* labels) {
    Runner runner(options.execution);
    return find_features(checked_terrain(grid, options), {}, options, labels, runner);
}

FeatureTable features(const GraphView& graph, const FeatureOptions& options, std::int32_t* labels) {
    Runner runner(options.execution);
    return find_features(checked_terrain(graph, options, runner.part(0)), graph.positions, options, labels,
                         runner);
}

IslandTree island_tree(const GridView& grid, const FeatureOptions& options, std::int32_t* islands,
                       std::optional<bool> is_segmentation) {
    Runner runner(options.execution);
    return write_tree(checked_terrain(grid, options), options, islands, is_segmentation, runner);
}

IslandTree island_tree(const GraphView& graph, const FeatureOptions& options, std::int32_t* islands,
                       std::optional<bool> is_segmentation) {
    Runner runner(options.execution);
    return write_tree(checked_terrain(graph, options, runner.part(0)), options, islands, is_segmentation,
                      runner);
}

}  // namespace ddsfc
