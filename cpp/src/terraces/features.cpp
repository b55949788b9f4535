// The public entry points for features and for the tree of islands.
#include "ddsfc/features.hpp"

#include <numeric>

#include "graph/arguments.hpp"
#include "grid/arguments.hpp"
#include "terraces/peaks.hpp"
#include "terraces/tables.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc {
namespace {

using namespace detail;

void check_options(const FeatureOptions& options, const std::int32_t* out) {
    if (options.level && !is_number(*options.level))
        refuse("level must be finite, got " + quote(*options.level));
    if (options.prominence && !(*options.prominence >= 0 && is_number(*options.prominence)))
        refuse("prominence must be finite and at least 0, got " + quote(*options.prominence));
    if (options.min_size && *options.min_size < 1)
        refuse("min_size must be at least 1, got " + std::to_string(*options.min_size));
    if (options.baseline && !(is_number(options.baseline->ground) && is_number(options.baseline->half_range)))
        refuse("the baseline's ground and range must be finite");
    check_scale(options.scale);
    if (out == nullptr) refuse("the pointer for the result is null");
}

std::optional<double> ground_of(const FeatureOptions& options) {
    return options.baseline ? std::optional(options.baseline->ground) : std::nullopt;
}

/// A level needs no profile. A step of a series has its ground from the series, and so needs a rougher one.
Index profile_sample(const Terrain& terrain, const FeatureOptions& options) {
    constexpr Index kLeastSample = 1024, kItemsADraw = 64;
    if (options.level) return 0;
    if (!options.baseline) return tuning::kProfileSample;
    return std::clamp(terrain.items() / kItemsADraw, kLeastSample, tuning::kProfileSample);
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

/// 1 for each peak that is a hill, and -1 for each hollow.
std::vector<std::int8_t> signs_of(const Islands& islands, const std::vector<Peak>& peaks) {
    std::vector<std::int8_t> signs;
    signs.reserve(peaks.size());
    for (const Peak& peak : peaks) signs.push_back(islands[peak.island].height > 0 ? 1 : -1);
    return signs;
}

/// Drops the features below `least` prominence, and numbers the others from the most prominent.
void sort_features(FeatureTable& table, double least, std::int32_t* labels, Index items, Runner& runner) {
    std::vector<std::int32_t> rows;
    for (std::size_t row = 0; row < table.size.size(); ++row) {
        if (table.prominence[row] >= least) rows.push_back(static_cast<std::int32_t>(row));
    }
    std::sort(rows.begin(), rows.end(), [&](std::int32_t a, std::int32_t b) {
        return std::tuple(table.prominence[a], table.size[a], table.peak_item[b]) >
               std::tuple(table.prominence[b], table.size[b], table.peak_item[a]);
    });
    if (rows.size() == table.size.size() && std::is_sorted(rows.begin(), rows.end())) return;
    std::vector<std::int32_t> numbers(table.size.size() + 1);
    for (std::size_t k = 0; k < rows.size(); ++k) numbers[rows[k] + 1] = static_cast<std::int32_t>(k + 1);
    runner.for_ranges(items, Index{1} << 18, [&](Index first, Index last) {
        vectorized([&, lookup = numbers.data()] {
            std::transform(labels + first, labels + last, labels + first,
                           [lookup](std::int32_t label) { return lookup[label]; });
        });
    });
    const auto reorder = [&](auto& column, Index width) {
        const auto before = std::exchange(column, {});
        for (const Index row : rows)
            column.insert(column.end(), before.data() + row * width, before.data() + (row + 1) * width);
    };
    reorder(table.sign, 1);
    for (auto* column : {&table.peak, &table.prominence}) reorder(*column, 1);
    for (auto* column : {&table.peak_item, &table.size}) reorder(*column, 1);
    for (auto* column : {&table.centroid, &table.low, &table.high}) reorder(*column, table.axes);
}

FeatureTable find_features(const Terrain& terrain, const TableView& positions, const FeatureOptions& options,
                           std::int32_t* labels, Runner& runner) {
    check_options(options, labels);
    Relief relief(terrain, options.scale, runner.part(0.05), ground_of(options),
                  profile_sample(terrain, options));
    std::vector<Peak> peaks;
    std::vector<std::int8_t> signs;
    bool is_smoothed = false;
    if (options.level) {
        Buffer<Height> heights = threshold(relief, *options.level, ground_of(options), runner.part(0.2));
        const IslandMap map(terrain, std::move(heights), {}, options.min_size.value_or(1), runner.part(0.45));
        for (std::size_t id = 0; id < map.islands().size(); ++id) {
            if (!map.islands()[id].is_root())
                peaks.push_back({static_cast<IslandId>(id), *options.level, 0, false});
        }
        signs = signs_of(map.islands(), peaks);
        map.write(peak_numbers(map.islands(), peaks), labels, runner.part(0.1));
    } else {
        const Index min_size = options.min_size.value_or(default_min_size(terrain));
        const PeakFinder finder(relief, options, std::min(min_size, default_min_size(terrain)),
                                runner.part(0.65));
        peaks = finder.peaks(min_size);
        is_smoothed = finder.is_smoothed();
        // This is usually the final order of a smoothed field's features, which spares renumbering the
        // labels.
        const auto rank = [&](const Peak& peak) {
            return std::pair(std::abs(peak.summit - peak.base), finder.sizes()[peak.island]);
        };
        std::stable_sort(peaks.begin(), peaks.end(),
                         [&](const Peak& a, const Peak& b) { return rank(a) > rank(b); });
        signs = signs_of(finder.islands(), peaks);
        finder.write(peak_numbers(finder.islands(), peaks), labels, runner.part(0.1));
    }
    FeatureTable table = measure_features(terrain, positions, labels, std::move(signs), runner.part(0.1));
    for (std::size_t row = 0; row < peaks.size(); ++row) {
        // The greatest value overstates a noisy peak, and one that has a hot cell on it.
        const bool is_true = !peaks[row].has_summit || (!is_smoothed && relief.is_ordinary(table.peak[row]));
        table.prominence.push_back(
            std::abs((is_true ? table.peak[row] : peaks[row].summit) - peaks[row].base));
    }
    sort_features(table, options.prominence.value_or(0), labels, terrain.items(), runner.rest());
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
IslandTree tree_of_segmentation(Terrain& terrain, Relief& relief, std::int32_t* out, Runner& runner) {
    const Range range = relief.range();
    if (range.high - range.low > std::numeric_limits<std::int32_t>::max())
        refuse("the labels of a segmentation must span less than 2^31, got " + quote(range.low) + " to " +
               quote(range.high));
    Buffer<Height> heights = quantize(relief, {}, runner.part(0.1));
    const Chunks tasks = terrain.row_tasks();
    runner.part(0.1).for_each(tasks.size(), [&](Index task, int) {
        std::vector<double> numbers(tasks[task].sides[0]);
        for_each_row(tasks[task], [&](const Vec3& cell) {
            terrain.read_numbers(cell, static_cast<Index>(numbers.size()), numbers.data());
            Index item = terrain.lattice.cell_index(cell);
            for (const double number : numbers) {
                const bool is_known = heights[item] < kNoValue;
                if (is_known && number != std::floor(number))
                    refuse("the labels of a segmentation must be whole numbers, got " + quote(number));
                heights[item] = is_known ? 1 : kLeftOut;
                out[item++] = is_known ? static_cast<std::int32_t>(number - range.low) : 0;
            }
        });
    });
    terrain.labels = out;
    const IslandMap map(terrain, std::move(heights), {}, 1, runner.part(0.7));
    const Islands& islands = map.islands();
    const std::vector<Index> sizes = sizes_of(islands);
    IslandTree tree = bare_tree(relief.unscaled(relief.profile().median));
    tree.is_segmentation = true;
    std::vector<std::int32_t> numbers(islands.size(), -1);
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (islands[id].height == kLeftOut) continue;
        numbers[id] = static_cast<std::int32_t>(tree.parent.size());
        add_island(tree, islands[id].is_root() ? 0 : numbers[islands[id].parent], 0,
                   range.low + islands[id].label, sizes[id]);
        tree.size[0] += islands[id].own;
    }
    map.write(numbers, out, runner.rest());
    return tree;
}

IslandTree tree_of_field(Relief& relief, const FeatureOptions& options, std::int32_t* out, Runner& runner) {
    const Terrain& terrain = relief.terrain();
    const Index min_size = options.min_size.value_or(
        std::min(1 + terrain.items() / tuning::kItemsALeastIsland, default_min_size(terrain)));
    const PeakFinder finder(relief, options, min_size, runner.part(0.9));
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
    finder.write(numbers, out, runner.rest());
    return tree;
}

IslandTree find_tree(Terrain terrain, const FeatureOptions& options, std::int32_t* out,
                     std::optional<bool> is_segmentation, Runner& runner) {
    check_options(options, out);
    if (options.level) refuse("a tree of islands holds every level, so it takes no level");
    Relief relief(terrain, options.scale, runner.part(0.05), ground_of(options));
    IslandTree tree = (is_segmentation ? *is_segmentation : relief.looks_like_labels())
                          ? tree_of_segmentation(terrain, relief, out, runner.rest())
                          : tree_of_field(relief, options, out, runner.rest());
    runner.finish();
    return tree;
}

}  // namespace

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
    return find_tree(checked_terrain(grid, options), options, islands, is_segmentation, runner);
}

IslandTree island_tree(const GraphView& graph, const FeatureOptions& options, std::int32_t* islands,
                       std::optional<bool> is_segmentation) {
    Runner runner(options.execution);
    return find_tree(checked_terrain(graph, options, runner.part(0)), options, islands, is_segmentation,
                     runner);
}

}  // namespace ddsfc
