// The public entry points of the moving curve, and the window of steps that slides over a series.
#include "ddsfc/moving.hpp"

#include <deque>

#include "graph/arguments.hpp"
#include "graph/hops.hpp"
#include "graph/island_joins.hpp"
#include "graph/neighbours.hpp"
#include "grid/arguments.hpp"
#include "moving/matching.hpp"
#include "moving/placing.hpp"
#include "moving/series.hpp"
#include "moving/tuning.hpp"
#include "terraces/blocks.hpp"
#include "terraces/curve.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tuning;
using Item = std::int32_t;

/// Items that the mask keeps, evenly spaced along the base order.
std::vector<Item> sample_of(const BaseOrder<Item>& base, const Terrain& terrain, Runner& runner) {
    constexpr Index kRun = 1 << 12;
    const Index stride = 1 + (kept_items(terrain) - 1) / kOverlapSample;
    std::vector<Item> sample, run;
    Index passed = 0;
    for (Index first = 0; first < base.items; first += kRun) {
        run.resize(std::min(kRun, base.items - first));
        base.read(first, static_cast<Index>(run.size()), run.data());
        for (const Item item : run) {
            if (terrain.grid.mask != nullptr && terrain.grid.mask[item] == 0) continue;
            if (passed == 0) sample.push_back(item);
            if (++passed == stride) passed = 0;
        }
        runner.report(first, base.items);
    }
    return sample;
}

/// The steps whose terraces are found, and whose curves are not yet written.
class StepWindow {
public:
    StepWindow(const BaseOrder<Item>& base, const std::vector<Item>& sample, Index length)
        : base_(base), sample_(sample), column_(Weights::column_of(length)) {}

    Index size() const { return static_cast<Index>(trees_.size()); }

    /// Appends a step, and places its islands by those of the step before.
    void add(Relief& relief, int levels, Runner& runner) {
        const Terraces<Item>& terraces =
            terraces_.emplace_back(base_, relief, levels, kSeriesFaintIslands, runner.part(0.95));
        if (centres_.empty())
            centres_ = span_centres(base_, terraces.tree().pieces.span_length, runner.rest());
        StepTree& tree = trees_.emplace_back(terraces.tree(), centres_);
        std::vector<IslandId> sampled = terraces.terraces_of(sample_);
        const StepTree* const earlier = at(size() - 2);
        if (earlier != nullptr) tree.matches = match_islands(*earlier, latest_sampled_, tree, sampled);
        latest_sampled_ = std::move(sampled);
        place(size() - 1, 1, 1);
    }

    /// Places all steps again. A backward sweep brings features together that will merge, and a forward sweep
    /// those that will have split. Two more sweeps then share each unavoidable move between both sides.
    void sweep() {
        for (const double trailing : {kTrailingWeight, 1.0}) {
            for (Index k = size() - 1; k-- > 0;) place(k, trailing, 1);
            for (Index k = 0; k < size(); ++k) place(k, 1, trailing);
        }
    }

    /// Writes the curve of the earliest step, and drops that step.
    void write_first(Item* order, Runner& runner) {
        terraces_.front().write(centres_, trees_.front().starts, order, runner);
        written_ = std::move(trees_.front());
        terraces_.pop_front();
        trees_.pop_front();
    }

private:
    /// The tree of a step of the window, or of the one just before it. Null if there is no such step.
    const StepTree* at(Index k) const {
        if (k < 0) return written_ ? &*written_ : nullptr;
        return k < size() ? &trees_[k] : nullptr;
    }

    void place(Index k, double earlier_weight, double later_weight) {
        place_islands(trees_[k], {at(k - 1), earlier_weight}, {at(k + 1), later_weight}, column_);
    }

    const BaseOrder<Item>& base_;
    const std::vector<Item>& sample_;
    double column_;
    std::vector<Point3> centres_;  ///< Of the spans of the base order, which are the same in every step.
    std::deque<Terraces<Item>> terraces_;
    std::deque<StepTree> trees_;
    std::optional<StepTree> written_;
    std::vector<IslandId> latest_sampled_;  ///< The terrace of each item of the sample in the latest step.
};

/// Orders the steps of a surveyed series.
void order_steps(Series& series, const BaseOrder<Item>& base, const std::vector<Item>& sample, int levels,
                 const OrderWriter& write, Runner& runner) {
    const Index steps = series.steps(), length = kept_items(series.terrain());
    const double share = 1 / static_cast<double>(steps);
    StepWindow window(base, sample, length);
    Buffer<Item> order(length);
    for (Index added = 0, written = 0; written < steps;) {
        for (; added < steps && window.size() < kWindowSteps; ++added) {
            Relief relief = series.relief(added, runner.part(0.05 * share));
            window.add(relief, levels, runner.part(0.7 * share));
        }
        window.sweep();
        for (; window.size() > (added < steps ? kStepsAhead : 0); ++written) {
            window.write_first(order.data(), runner.part(0.25 * share));
            write(written, order.data(), length);
        }
    }
}

/// Orders the blocks of a large, noisy grid in place of its cells, as the terraces of one step would.
void order_blocks(Series& series, int levels, const OrderWriter& write, int threads, Runner& runner) {
    const Terrain& cells = series.terrain();
    Runner within_step({threads, {}});
    Buffer<float> means(volume(cells.lattice.blocks));
    Terrain blocks = terrain_of_blocks(cells, nullptr);
    const auto read_means = [&](Index step) {
        const Relief relief = series.relief(step, within_step.part(0));
        average_blocks(relief, kInfinity, means.data(), within_step.part(0));
        return grid_view(means.data(), blocks.grid.shape);
    };
    const BaseOrder<Item> base = hilbert_base<Item>(blocks, runner.part(0));
    const std::vector<Item> sample = sample_of(base, blocks, runner.part(0));
    Series coarse(series.steps(), read_means, blocks);
    coarse.survey(sample, Scale::linear, runner.part(0.2));

    Buffer<Item> order(cells.items());
    const auto write_cells = [&](Index step, const Item* block_order, Index length) {
        const std::vector<Index> numbers(block_order, block_order + length);
        write_cells_of_blocks(cells.lattice, numbers.data(), length, order.data(), within_step.part(0));
        write(step, order.data(), cells.items());
    };
    order_steps(coarse, base, sample, levels, write_cells, runner.rest());
}

void order_series(Index steps, const GridStepReader& read, Terrain& terrain, const BaseOrder<Item>& base,
                  const MovingOptions& options, const OrderWriter& write, Runner& runner) {
    if (kept_items(terrain) == 0) refuse("the mask keeps nothing");
    const std::vector<Item> sample = sample_of(base, terrain, runner.part(0));
    Series series(steps, read, terrain);
    series.survey(sample, options.scale, runner.part(0.1));
    if (!terrain.graph && !series.has_missing() &&
        suits_blocks(series.relief(0, runner.part(0)), options.levels)) {
        order_blocks(series, options.levels, write, options.execution.threads, runner.rest());
    } else {
        order_steps(series, base, sample, options.levels, write, runner.rest());
    }
}

void check_arguments(Index steps, bool has_callbacks, const MovingOptions& options) {
    if (steps < 1) refuse("a series must have at least one step, got " + std::to_string(steps));
    if (!has_callbacks) refuse("the functions that read a step and write its order must not be empty");
    check_levels(options.levels);
    check_scale(options.scale);
}

}  // namespace

void moving_curve(Index steps, const GridStepReader& read, const MovingOptions& options,
                  const OrderWriter& write) {
    check_arguments(steps, read && write, options);
    GridView first = read(0);
    if (const Index cells = check_grid(first); cells > std::numeric_limits<Item>::max())
        refuse("a step must have fewer than 2^31 cells, got " + std::to_string(cells));
    check_axes(first, options.spacing, options.periodic);
    first.mask = options.mask;

    Runner runner(options.execution);
    Terrain terrain(first, options.spacing, options.periodic, nullptr);
    const BaseOrder<Item> base = hilbert_base<Item>(terrain, runner.part(0));
    order_series(steps, read, terrain, base, options, write, runner.rest());
    runner.finish();
}

void moving_graph_curve(Index steps, const GraphStepReader& read, const EdgeView& edges,
                        const TableView& positions, const MovingOptions& options, const OrderWriter& write) {
    check_arguments(steps, read && write, options);
    if (!options.spacing.empty() || !options.periodic.empty())
        refuse("a graph has no spacing and no periodic axes: its edges say which nodes are neighbours");
    const TableView first = read(0);
    const bool has_positions = check_graph(first, edges, positions);

    Runner runner(options.execution);
    const double share = 0.5 / static_cast<double>(steps + 1);  // Preparing the graph takes about one step.
    Terrain terrain(first, edges, options.mask, nullptr, runner.part(0.2 * share));
    std::vector<double> hops;
    if (!has_positions) hops = hop_positions(first.rows, edges, runner.part(0.3 * share));
    const TableView places = has_positions ? positions : TableView{hops.data(), first.rows, kLandmarks};
    const KdTree tree(places, runner.part(0.5 * share));
    const auto read_as_row = [&](Index step) {
        const TableView values = read(step);
        return grid_view(values.data, {1, values.rows}, values.columns);
    };
    order_series(steps, read_as_row, terrain, kd_tree_base<Item>(tree, places.columns), options, write,
                 runner.rest());
    runner.finish();
}

}  // namespace ddsfc
