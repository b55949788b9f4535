// The method `terraces`: an order in which every hill is one hump of the chart, and every hollow one dip.
#include "terraces/curve.hpp"

#include "graph/island_joins.hpp"
#include "graph/neighbours.hpp"
#include "grid/fixed.hpp"
#include "grid/methods.hpp"
#include "terraces/blocks.hpp"
#include "terraces/layout.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// The range that the field would have without its noise, leaving out what is too rare to be seen.
double signal_range(const Profile& profile) {
    const double tails =
        2 * greatest_deviate(static_cast<Index>(kColumns / kLeastTerraceIsland)) * profile.noise;
    return std::max(profile.bulk.high - profile.bulk.low - tails, 0.0);
}

/// The step between the levels of the islands among which the terraces are chosen.
double candidate_step(const SampledField& field, int levels) {
    const Range& bulk = field.profile().bulk;
    return 2 * (bulk.radius() > 0 ? bulk : field.ordinary()).radius() / (kCandidateLevels * levels);
}

/// Writes the curve, and returns its length. The relief is used up.
template <class Order>
Index write_along(const BaseOrder<Order>& base, Relief& relief, int levels, Order* order, Runner& runner) {
    const Index length = kept_items(relief.terrain());
    if (length == 0) return 0;
    const Terraces<Order> terraces(base, relief, levels, {}, runner.part(0.8));
    const std::vector<Point3> centres =
        span_centres(base, terraces.tree().pieces.span_length, runner.part(0.01));
    terraces.write(centres, {}, order, runner.rest());
    return length;
}

template <class Order>
Index write_along_hilbert(Relief& relief, int levels, Order* order, Runner& runner) {
    const BaseOrder<Order> base = hilbert_base<Order>(relief.terrain(), runner);
    return write_along(base, relief, levels, order, runner);
}

void write_by_blocks(Relief& relief, int levels, OrderPointer order, Runner& runner) {
    Relief& blocks = *relief.use_blocks(kInfinity, runner.part(0.25));
    const Index count = blocks.terrain().items();
    Buffer<Index> block_order(count);
    write_along_hilbert(blocks, levels, block_order.data(), runner.part(0.55));
    write_cells_of_blocks(relief.terrain().lattice, block_order.data(), count, order, runner.rest());
}

}  // namespace

Index kept_items(const Terrain& terrain) {
    const std::uint8_t* const mask = terrain.grid.mask;
    return terrain.items() - (mask == nullptr ? 0 : std::count(mask, mask + terrain.items(), 0));
}

/// Labels, masks and missing values have borders that need not follow the blocks.
bool suits_blocks(const SampledField& field, int levels) {
    if (field.terrain().labels != nullptr || field.has_missing()) return false;
    const double column = Weights::column_of(field.terrain().items()), step = candidate_step(field, levels);
    return (column >= kLeastBlockColumn && field.profile().noise > kBlockNoise * step) ||
           (column >= kLeastSlopedBlockColumn && field.profile().slope > kBlockSlope * step);
}

Point3 position_of(const Terrain& terrain, Index cell) {
    const Vec3 place = terrain.box().cell_at(cell);
    Point3 point{};
    for (int axis = 0; axis < 3; ++axis)
        point[axis] = static_cast<float>(place[axis]) * terrain.lattice.spacing[axis];
    return point;
}

double tolerated_noise(const Profile& profile) { return kCurveNoise * signal_range(profile); }

template <class Order>
BaseOrder<Order> hilbert_base(const Terrain& terrain, Runner& runner) {
    const auto read = hilbert_reader<Order>(terrain.lattice, runner);
    const auto position = [read, &terrain](Index rank) {
        Order item = 0;
        read(rank, 1, &item);
        return position_of(terrain, item);
    };
    return {terrain.items(), read, position};
}

template <class Order>
BaseOrder<Order> kd_tree_base(const KdTree& tree, Index axes) {
    const auto read = [&tree](Index first, Index count, Order* out) {
        std::copy_n(&tree.order()[first], count, out);
    };
    const auto position = [&tree, axes](Index rank) {
        Point3 point{};
        for (Index axis = 0; axis < std::min<Index>(axes, 3); ++axis)
            point[axis] = static_cast<float>(tree.at(rank)[axis]);
        return point;
    };
    return {static_cast<Index>(tree.order().size()), read, position};
}

TerracePlan plan_terraces(SampledField& field, Index length, int levels_asked, const FaintIslands& faint,
                          Runner& runner) {
    const Terrain& terrain = field.terrain();
    const double column = Weights::column_of(length);
    field.reduce_noise(tolerated_noise(field.profile()), runner);
    const Profile& profile = field.profile();
    const bool is_smoothed = field.noise_reduction() > 1;
    const TerraceTerms& terms = terrain.lattice.ndim == 2 ? kImageTerms : kVolumeTerms;
    Levels levels = choose_levels(profile, field.ordinary(), candidate_step(field, levels_asked),
                                  is_smoothed ? kMarginDeviations : terms.margin);
    levels.margin = std::max(levels.margin, faint.first_level * candidate_step(field, levels_asked));
    const double least_hill = profile.noise * (is_smoothed ? kSmoothedHillDeviations : kRawHillDeviations);
    const SelectionRules rules{static_cast<double>(length), column,
                               terms.price * 16 * 16 / (levels_asked * levels_asked),
                               std::max(static_cast<int>(least_hill / levels.step), faint.least_height),
                               faint.may_keep_feet && terms.keeps_feet};
    const Index span = std::max(static_cast<Index>(column / kSpansAColumn), terrain.items() / kMostSpans + 1);
    return {{Grading::Kind::levels, levels, static_cast<Index>(kLeastTerraceIsland * column)}, rules, span};
}

template <class Order>
Terraces<Order>::Terraces(const BaseOrder<Order>& base, Relief& relief, int levels_asked,
                          const FaintIslands& faint, Runner& runner)
    : base_(base) {
    const Terrain& terrain = relief.terrain();
    const TerracePlan plan =
        plan_terraces(relief, kept_items(terrain), levels_asked, faint, runner.part(0.12));
    column_ = plan.rules.column;
    Buffer<Height> heights = quantize(relief, plan.grading.levels, runner.part(0.12));
    IslandMap& map =
        map_.emplace(terrain, std::move(heights), plan.grading.levels, plan.grading.least, runner.part(0.5));
    ids_ = map.number_items(runner.part(0.06));
    const auto count = [&](const auto* ids) {
        return count_pieces(base, ids, map.islands().size(), plan.span_length, runner.part(0.16));
    };
    const PieceList pieces = std::visit(count, ids_);
    tree_ = select_terraces(map.islands(), pieces, plan.rules, runner.rest());
}

template <class Order>
std::vector<IslandId> Terraces<Order>::terraces_of(const std::vector<Order>& items) const {
    std::vector<IslandId> terraces(items.size());
    const auto look_up = [&](const auto* ids) {
        for (std::size_t k = 0; k < items.size(); ++k) terraces[k] = tree_.terrace_of[ids[items[k]]];
    };
    std::visit(look_up, ids_);
    return terraces;
}

template <class Order>
void Terraces<Order>::write(const std::vector<Point3>& centres, const std::vector<double>& wished_starts,
                            Order* order, Runner& runner) const {
    const std::vector<Index> places = lay_out(tree_, centres, column_, runner.part(0.15), wished_starts);
    const auto place = [&](const auto* ids) {
        place_items(base_, ids, tree_.terrace_of, tree_.pieces, places, order, runner.rest());
    };
    std::visit(place, ids_);
}

// The moving curve numbers its items in 32 bits.
template BaseOrder<std::int32_t> hilbert_base(const Terrain&, Runner&);
template BaseOrder<std::int32_t> kd_tree_base(const KdTree&, Index);
template class Terraces<std::int32_t>;

Index write_terraces(const GridView& grid, const CurveOptions& options, OrderPointer order, Runner& runner) {
    const Terrain terrain(grid, options.spacing, options.periodic, options.labels);
    Relief relief(terrain, options.scale, runner.part(0.08));
    if (suits_blocks(relief, options.levels)) {
        write_by_blocks(relief, options.levels, order, runner.rest());
        return terrain.items();
    }
    const auto write = [&](auto* out) {
        return write_along_hilbert(relief, options.levels, out, runner.rest());
    };
    return std::visit(write, order);
}

std::vector<Index> terraces_of_graph(const Terrain& terrain, const TableView& positions,
                                     const GraphCurveOptions& options, Runner& runner) {
    const KdTree tree(positions, runner.part(0.4));
    Relief relief(terrain, options.scale, runner.part(0.1));
    std::vector<Index> order(terrain.items());
    write_along(kd_tree_base<Index>(tree, positions.columns), relief, options.levels, order.data(),
                runner.rest());
    return order;
}

}  // namespace ddsfc::detail
