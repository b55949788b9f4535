#include "terraces/tables.hpp"

#include <cstring>

namespace ddsfc {
namespace detail {
namespace {

/// A run's values are summed in this many independent lanes, which lets the compiler use vectors.
constexpr Index kLanes = 8;
using Lanes = std::array<double, kLanes>;

/// Consecutive items along x that have one label, and their values.
struct LabelRun {
    Index feature;  ///< The label less 1.
    Vec3 cell;
    Index first, count;
    double* numbers;  ///< A copy, with room to read kLanes more than `count`.
};

/// Calls `visit(lane, number)` for each value of a run. The last lanes are filled up with its first value.
template <class Visit>
void for_each_in_lanes(const LabelRun& run, const Visit& visit) {
    constexpr Lanes kPlaces{0, 1, 2, 3, 4, 5, 6, 7};
    const double first = run.numbers[0];
    for (Index i = 0; i < run.count; i += kLanes) {
        const auto left = static_cast<double>(run.count - i);
        DDSFC_KEEP_LOOP
        for (Index lane = 0; lane < kLanes; ++lane) {
            const double number = run.numbers[i + lane];
            visit(lane, kPlaces[lane] < left ? number : first);
        }
    }
}

/// Where the labels that equal `row[x]` end.
Index end_of_run(const std::int32_t* row, Index x, Index length) {
    constexpr Index kBurst = 16;
    const std::int32_t label = row[x];
    for (; x + kBurst <= length; x += kBurst) {
        std::int32_t differences = 0;
        DDSFC_KEEP_LOOP
        for (Index i = 0; i < kBurst; ++i) differences |= row[x + i] ^ label;
        if (differences != 0) break;
    }
    while (x < length && row[x] == label) ++x;
    return x;
}

/// Returns a share for each feature that has items here. `add(summary, run)` takes a run in, and
/// `Summary::add` a later summary. The tasks' summaries are added in a fixed order, so sums do not depend on
/// the threads.
template <class Summary, class Add>
Shares<Summary> summarize(const Terrain& terrain, const std::int32_t* labels, Index features, Runner& runner,
                          const Add& add) {
    const Chunks tasks = terrain.row_tasks();
    std::vector<Shares<Summary>> by_task(tasks.size());
    std::vector<std::vector<std::int32_t>> slots_by_worker(runner.threads());
    runner.for_each(tasks.size(), [&](Index task, int worker) {
        std::vector<std::int32_t>& slots = slots_by_worker[worker];
        slots.resize(features, -1);
        auto& found = by_task[task];
        const Box box = tasks[task];
        std::vector<double> numbers(box.sides[0] + kLanes);
        const auto add_row = [&](const Vec3& cell) {
            bool is_read = false;
            const Index first = terrain.lattice.cell_index(cell), length = box.sides[0];
            const std::int32_t* const row = labels + first;
            for (Index x = 0, end = 0; x < length; x = end) {
                const std::int32_t label = row[x];
                end = end_of_run(row, x, length);
                if (label == 0) continue;
                if (label < 0 || label > features)
                    refuse("labels must be from 0 to " + std::to_string(features) + ", got " +
                           std::to_string(label));
                if (slots[label - 1] < 0) {
                    slots[label - 1] = static_cast<std::int32_t>(found.size());
                    found.push_back({label - 1, {}});
                }
                const Vec3 start{cell[0] + x, cell[1], cell[2]};
                if (!std::exchange(is_read, true)) terrain.read_numbers(start, length - x, &numbers[x]);
                add(found[slots[label - 1]].summary,
                    LabelRun{label - 1, start, first + x, end - x, &numbers[x]});
            }
        };
        vectorized([&] { for_each_row(box, add_row); });
        for (const auto& entry : found) slots[entry.feature] = -1;
    });
    Shares<Summary> shares;
    std::vector<std::int32_t> slots(features, -1);
    for (const auto& found : by_task) {
        for (const auto& [feature, summary] : found) {
            if (slots[feature] < 0) {
                slots[feature] = static_cast<std::int32_t>(shares.size());
                shares.push_back({feature, {}});
            }
            shares[slots[feature]].summary.add(summary);
        }
    }
    return shares;
}

/// The extent of a run, whose peak is left out unless it exceeds `peak`.
Extent extent_of(const LabelRun& run, double sign, double peak) {
    Extent extent{run.count, run.first, -kInfinity, {}, run.cell, run.cell};
    Lanes highs;
    highs.fill(peak);
    for_each_in_lanes(run,
                      [&](Index lane, double number) { highs[lane] = std::max(highs[lane], sign * number); });
    double highest = peak;
    for (const double high : highs) highest = std::max(highest, high);
    if (highest > peak) {
        extent.peak = highest;
        extent.peak_item += std::find(run.numbers, run.numbers + run.count, sign * highest) - run.numbers;
    }
    extent.high[0] += run.count - 1;
    for (int axis = 0; axis < 3; ++axis)
        extent.sums[axis] = static_cast<double>(run.count * (extent.low[axis] + extent.high[axis])) / 2;
    return extent;
}

/// How many cells of a feature have each coordinate along one axis.
struct Occupancy {
    std::vector<Index> counts;

    void add(const Occupancy& other) {
        counts.resize(std::max(counts.size(), other.counts.size()));
        for (std::size_t i = 0; i < other.counts.size(); ++i) counts[i] += other.counts[i];
    }
};

bool reaches_both_ends(const Terrain& terrain, const Extent& extent, Index axis) {
    return extent.low[axis] == 0 && extent.high[axis] == terrain.lattice.cells[axis] - 1;
}

/// Moves the seam of a periodic axis to where a feature has the fewest cells, of which it has `counts` along
/// it.
void unwrap(const std::vector<Index>& counts, Index axis, Extent& extent) {
    const auto side = static_cast<Index>(counts.size());
    const auto seam = std::min_element(counts.begin(), counts.end());
    for (auto count = counts.begin(); count < seam; ++count)
        extent.sums[axis] += static_cast<double>(*count * side);
    if (*seam > 0) return;  // It goes all the way around, and so does its box.
    extent.low[axis] =
        std::find_if(seam, counts.end(), [](Index count) { return count > 0; }) - counts.begin();
    extent.high[axis] = side + (seam - counts.begin()) - 1;
}

void place_in_grid(const Terrain& terrain, const std::vector<Extent>& extents, FeatureTable& table) {
    const std::vector<Index>& shape = terrain.grid.shape;
    table.axes = static_cast<Index>(shape.size());
    for (const Extent& extent : extents) {
        int axis = terrain.lattice.ndim;  // The lattice's axes are those longer than 1, in reverse.
        for (const Index side : shape) {
            if (side > 1) --axis;
            const double mean = side > 1 ? extent.sums[axis] / static_cast<double>(extent.size) : 0;
            table.centroid.push_back(std::fmod(mean, static_cast<double>(side)));
            table.low.push_back(side > 1 ? static_cast<double>(extent.low[axis]) : 0);
            table.high.push_back(side > 1 ? static_cast<double>(extent.high[axis]) : 0);
        }
    }
}

void place_by_positions(const TableView& positions, const std::int32_t* labels, FeatureTable& table) {
    const Index axes = table.axes = positions.columns;
    table.centroid.assign(table.size.size() * axes, 0);
    table.low.assign(table.centroid.size(), kInfinity);
    table.high.assign(table.centroid.size(), -kInfinity);
    for (Index node = 0; node < positions.rows; ++node) {
        for (Index axis = 0; axis < axes && labels[node] > 0; ++axis) {
            const double position = positions.data[node * axes + axis];
            const Index entry = (labels[node] - 1) * axes + axis;
            table.centroid[entry] += position / static_cast<double>(table.size[labels[node] - 1]);
            table.low[entry] = std::min(table.low[entry], position);
            table.high[entry] = std::max(table.high[entry], position);
        }
    }
}

/// The moments of a run in which no value is missing. Otherwise their mean is no finite number.
ValueMoments moments_of(const LabelRun& run) {
    // Differences from one of the run's own values cancel little, and need only one pass.
    const double origin = run.numbers[0];
    Lanes sums{}, squares{}, lows, highs;
    lows.fill(origin);
    highs.fill(origin);
    for_each_in_lanes(run, [&](Index lane, double number) {
        sums[lane] += number - origin;
        squares[lane] += (number - origin) * (number - origin);
        lows[lane] = std::min(lows[lane], number);
        highs[lane] = std::max(highs[lane], number);
    });
    for (Index lane = 1; lane < kLanes; ++lane) {
        sums[0] += sums[lane];
        squares[0] += squares[lane];
        lows[0] = std::min(lows[0], lows[lane]);
        highs[0] = std::max(highs[0], highs[lane]);
    }
    const auto count = static_cast<double>(run.count);
    const double shift = sums[0] / count;
    return {count, origin + shift, std::max(squares[0] - sums[0] * shift, 0.0), {lows[0], highs[0]}};
}

}  // namespace

Shares<Extent> measure_extents(const Terrain& terrain, const std::int32_t* labels,
                               const std::vector<std::int8_t>& signs, Runner& runner) {
    const auto add_run = [&](Extent& extent, const LabelRun& run) {
        extent.add(extent_of(run, signs[run.feature], extent.peak));
    };
    return summarize<Extent>(terrain, labels, static_cast<Index>(signs.size()), runner, add_run);
}

void add_tallies(const Terrain& terrain, const std::int32_t* labels, Index features, int axis,
                 const std::function<bool(Index)>& is_wanted, std::vector<Tally>& tallies, Runner& runner) {
    const auto count_cells = [&](Occupancy& occupancy, const LabelRun& run) {
        if (!is_wanted(run.feature)) return;
        occupancy.counts.resize(terrain.lattice.cells[axis]);
        for (Index i = 0; i < run.count; ++i) ++occupancy.counts[run.cell[axis] + (axis == 0 ? i : 0)];
    };
    for (const auto& [feature, occupancy] :
         summarize<Occupancy>(terrain, labels, features, runner, count_cells)) {
        for (Index place = 0; place < static_cast<Index>(occupancy.counts.size()); ++place) {
            if (occupancy.counts[place] > 0)
                tallies.push_back({feature, axis, place, occupancy.counts[place]});
        }
    }
}

FeatureTable table_of(const Terrain& terrain, std::vector<Extent> extents, std::vector<Tally> tallies,
                      const std::vector<std::int8_t>& signs) {
    const auto key = [](const Tally& tally) { return std::pair(tally.feature, tally.axis); };
    std::sort(tallies.begin(), tallies.end(),
              [&](const Tally& a, const Tally& b) { return key(a) < key(b); });
    for (auto first = tallies.begin(), end = first; first != tallies.end(); first = end) {
        end =
            std::find_if(first, tallies.end(), [&](const Tally& tally) { return key(tally) != key(*first); });
        if (!reaches_both_ends(terrain, extents[first->feature], first->axis)) continue;
        std::vector<Index> counts(terrain.lattice.cells[first->axis]);
        for (auto tally = first; tally != end; ++tally) counts[tally->coordinate] += tally->cells;
        unwrap(counts, first->axis, extents[first->feature]);
    }
    FeatureTable table;
    for (std::size_t feature = 0; feature < extents.size(); ++feature) {
        table.peak.push_back(signs[feature] * extents[feature].peak);
        table.peak_item.push_back(extents[feature].peak_item);
        table.size.push_back(extents[feature].size);
    }
    table.sign = signs;
    if (!terrain.graph) place_in_grid(terrain, extents, table);
    return table;
}

FeatureTable measure_features(const Terrain& terrain, const TableView& positions, const std::int32_t* labels,
                              const std::vector<std::int8_t>& signs, Runner& runner) {
    const auto features = static_cast<Index>(signs.size());
    std::vector<Extent> extents = add_up(measure_extents(terrain, labels, signs, runner.part(0.7)), features);
    std::vector<Tally> tallies;
    for (int axis = 0; axis < 3; ++axis) {
        const auto is_wanted = [&](Index feature) {
            return reaches_both_ends(terrain, extents[feature], axis);
        };
        if (terrain.periodic[axis])
            add_tallies(terrain, labels, features, axis, is_wanted, tallies, runner.part(0.1));
    }
    FeatureTable table = table_of(terrain, std::move(extents), std::move(tallies), signs);
    if (positions.data != nullptr) place_by_positions(positions, labels, table);
    return table;
}

Shares<ValueMoments> measure_values(const GridView& layer, const std::int32_t* labels, Index features,
                                    Runner& runner) {
    const auto add_run = [&](ValueMoments& moments, const LabelRun& run) {
        if (layer.mask == nullptr || std::memchr(layer.mask + run.first, 0, run.count) == nullptr) {
            const ValueMoments whole = moments_of(run);
            if (is_number(whole.mean)) return moments.add(whole);
        }
        // The values that are not missing are moved to the front of the run.
        LabelRun known = run;
        known.count = 0;
        for (Index i = 0; i < run.count; ++i) {
            if (is_number(run.numbers[i]) && (layer.mask == nullptr || layer.mask[run.first + i] != 0))
                known.numbers[known.count++] = run.numbers[i];
        }
        if (known.count > 0) moments.add(moments_of(known));
    };
    return summarize<ValueMoments>(Terrain(layer, {}, {}, nullptr), labels, features, runner, add_run);
}

LabelStatistics statistics_of(const std::vector<ValueMoments>& by_feature) {
    LabelStatistics statistics;
    for (const ValueMoments& moments : by_feature) {
        const bool is_empty = moments.count == 0;
        statistics.count.push_back(static_cast<Index>(moments.count));
        statistics.mean.push_back(is_empty ? kNaN : moments.mean);
        statistics.least.push_back(is_empty ? kNaN : moments.range.low);
        statistics.greatest.push_back(is_empty ? kNaN : moments.range.high);
        statistics.deviation.push_back(is_empty ? kNaN : std::sqrt(moments.squares / moments.count));
    }
    return statistics;
}

}  // namespace detail

LabelStatistics label_statistics(const GridView& layer, const std::int32_t* labels, Index features,
                                 const Execution& execution) {
    using namespace detail;
    check_grid(layer);
    if (labels == nullptr) refuse("the labels pointer is null");
    if (features < 0 || features > std::numeric_limits<std::int32_t>::max())
        refuse("the number of features must be from 0 to 2^31 - 1, got " + std::to_string(features));
    Runner runner(execution);
    LabelStatistics statistics =
        statistics_of(add_up(measure_values(layer, labels, features, runner), features));
    runner.finish();
    return statistics;
}

}  // namespace ddsfc
