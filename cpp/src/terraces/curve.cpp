// The method `terraces`: an order in which every hill is one hump of the chart, and every hollow one dip.
#include "terraces/curve.hpp"

#include <numeric>

#include "graph/island_joins.hpp"
#include "graph/neighbours.hpp"
#include "grid/fixed.hpp"
#include "grid/methods.hpp"
#include "terraces/layout.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

Index kept_items(const Terrain& terrain) {
    const std::uint8_t* const mask = terrain.grid.mask;
    return terrain.items() - (mask == nullptr ? 0 : std::count(mask, mask + terrain.items(), 0));
}

/// The range that the field would have without its noise, leaving out what is too rare to be seen.
double signal_range(const Profile& profile) {
    const double tails =
        2 * greatest_deviate(static_cast<Index>(kColumns / kLeastTerraceIsland)) * profile.noise;
    return std::max(profile.bulk.high - profile.bulk.low - tails, 0.0);
}

/// The islands among which the terraces are chosen. Sets `rules.least_height`.
IslandMap find_candidates(const Terrain& terrain, Scale scale, SelectionRules& rules, Runner& runner) {
    std::optional<Relief> relief(std::in_place, terrain, scale, runner.part(0.1));
    relief->reduce_noise(kCurveNoise * signal_range(relief->profile()), runner.part(0.1));
    const Profile& profile = relief->profile();
    const double range =
        profile.bulk.radius() > 0 ? 2 * profile.bulk.radius() : 2 * relief->ordinary().radius();
    const Levels levels =
        choose_levels(profile, relief->ordinary(), range / (kCandidateLevels * rules.levels));
    const double noise_height = (relief->noise_reduction() > 1 ? 5 : 2) * profile.noise;
    rules.least_height = static_cast<int>(std::max(noise_height / levels.step, 2.0));
    Buffer<Height> heights = quantize(*relief, levels, runner.part(0.1));
    relief.reset();
    return {terrain, std::move(heights), levels, static_cast<Index>(kLeastTerraceIsland * rules.column),
            runner.rest()};
}

/// Writes the curve, and returns its length.
template <class Order>
Index write_along(const BaseOrder<Order>& base, const Terrain& terrain, Scale scale, int levels, Order* order,
                  Runner& runner) {
    const Index length = kept_items(terrain);
    if (length == 0) return 0;
    SelectionRules rules{Weights::column_of(length), levels, 0};
    IslandMap map = find_candidates(terrain, scale, rules, runner.part(0.65));
    const std::size_t islands = map.islands().size();

    const auto write = [&](auto* ids) {
        std::vector<std::decay_t<decltype(*ids)>> numbers(islands);
        std::iota(numbers.begin(), numbers.end(), 0);
        map.write(numbers, ids, runner.part(0.05));
        const Index span =
            std::max(static_cast<Index>(rules.column / kSpansAColumn), base.items / kMostSpans + 1);
        const TerraceTree tree =
            select_terraces(map.islands(), count_pieces(base, ids, islands, span, runner.part(0.12)), rules);
        const std::vector<Index> places = lay_out(tree, mean_spans(tree), rules.column);
        place_items(base, ids, tree.terrace_of, tree.pieces, places, order, runner.rest());
    };
    if (islands <= std::numeric_limits<std::uint16_t>::max()) {
        write(map.storage());
    } else {
        write(Buffer<IslandId>(base.items).data());
    }
    return length;
}

}  // namespace

Index write_terraces(const GridView& grid, const CurveOptions& options, OrderPointer order, Runner& runner) {
    const Terrain terrain(grid, options.spacing, options.periodic, options.labels);
    const auto write = [&](auto* out) {
        using Order = std::decay_t<decltype(*out)>;
        const BaseOrder<Order> hilbert{terrain.items(), hilbert_reader<Order>(terrain.lattice, runner)};
        return write_along(hilbert, terrain, options.scale, options.levels, out, runner);
    };
    return std::visit(write, order);
}

std::vector<Index> terraces_of_graph(const Terrain& terrain, const TableView& positions,
                                     const GraphCurveOptions& options, Runner& runner) {
    const KdTree tree(positions, runner.part(0.4));
    const auto read = [&](Index first, Index count, Index* out) {
        std::copy_n(&tree.order()[first], count, out);
    };
    std::vector<Index> order(terrain.items());
    write_along<Index>({terrain.items(), read}, terrain, options.scale, options.levels, order.data(),
                       runner.rest());
    return order;
}

}  // namespace ddsfc::detail
