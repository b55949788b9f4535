#include "terraces/tiled/curve.hpp"

#include <map>
#include <numeric>

#include "grid/fixed.hpp"
#include "terraces/blocks.hpp"
#include "terraces/curve.hpp"
#include "terraces/layout.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// The base order is read this many items at a time.
constexpr Index kBatch = Index{1} << 14;

/// Hilbert's curve within a tile, as flat indices of the tile or of the grid.
template <class Order>
HilbertInBox<Order> base_in_tile(const TileInGrid& place, bool counts_in_grid) {
    Runner runner({1, {}});
    const Lattice lattice(shape_of(place.grid));
    const Box tile{on_lattice(place.tile.origin, place.grid, Index{0}),
                   on_lattice(place.tile.sides, place.grid, Index{1})};
    return hilbert_in_box<Order>(lattice, tile, counts_in_grid ? Box{{}, lattice.cells} : tile, runner);
}

/// Where the items that have the island of `items[first]` end.
template <class Id>
Index end_of_run(const Id* ids, const std::int32_t* items, Index first, Index count) {
    constexpr Index kBurst = 16;
    const Id id = ids[items[first]];
    // Most runs are either very short or very long.
    for (const Index few = std::min(first + kBurst, count); first < few; ++first) {
        if (ids[items[first]] != id) return first;
    }
    for (; first + kBurst <= count; first += kBurst) {
        Id differences = 0;
        for (Index k = 0; k < kBurst; ++k) differences |= ids[items[first + k]] ^ id;
        if (differences != 0) break;
    }
    while (first < count && ids[items[first]] == id) ++first;
    return first;
}

/// Adds up the pieces of each island within each span. The spans must not fall.
class PieceSums {
public:
    /// Returns the number of the sum that the piece has gone to.
    std::size_t add(const TilePiece& piece) {
        if (static_cast<std::size_t>(piece.island) >= latest_.size()) latest_.resize(piece.island + 1, kNone);
        std::size_t& latest = latest_[piece.island];
        if (latest == kNone || sums_[latest].span != piece.span) {
            latest = sums_.size();
            sums_.push_back({piece.island, piece.span, 0, 0});
        }
        sums_[latest].items += piece.items;
        sums_[latest].cells += piece.cells;
        return latest;
    }

    std::vector<TilePiece>& sums() { return sums_; }

private:
    static constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();

    std::vector<TilePiece> sums_;
    std::vector<std::size_t> latest_;  ///< By island.
};

/// The runs of a trace, with the islands that the table gives.
std::vector<TilePiece> runs_of(std::string_view trace, const TileTable& table) {
    Islands islands;
    std::vector<TilePiece> runs;
    from_bytes(trace, islands, runs);
    const std::vector<std::int32_t> numbers = numbers_of(islands, table);
    for (TilePiece& run : runs) run.island = numbers.at(run.island);
    return runs;
}

template <class Order>
void write_items(const TileInGrid& place, const std::vector<TilePiece>& runs,
                 const std::vector<TilePiece>& pieces, Order* out) {
    // Where the next item of each piece goes, and where the piece ends.
    std::map<std::pair<std::int32_t, IslandId>, std::array<Index, 2>> rooms;
    Index place_in_out = 0;
    for (const TilePiece& piece : pieces) {
        rooms[{piece.span, piece.island}] = {place_in_out, place_in_out + piece.items};
        place_in_out += piece.items;
    }
    const HilbertInBox<Order> base = base_in_tile<Order>(place, true);
    PieceSums sums;
    std::vector<std::array<Index, 2>> by_sum;
    Index rank = 0, written = 0;
    for (const TilePiece& run : runs) {
        const std::size_t sum = sums.add(run);
        if (sum == by_sum.size()) by_sum.push_back(rooms[{run.span, run.island}]);
        auto& [next, end] = by_sum[sum];
        if (next + run.items <= end && rank + run.items <= place.tile.cells()) {
            base.read(rank, run.items, out + next);
            next += run.items;
            written += run.items;
        }
        rank += run.items;
    }
    if (written != place_in_out) refuse("the pieces are of another tile");
}

/// The pieces of all tiles in the order of their spans, each with its tile.
std::vector<std::pair<TilePiece, std::int32_t>> by_span(std::vector<std::vector<TilePiece>> by_tile) {
    std::vector<std::pair<TilePiece, std::int32_t>> all;
    for (std::size_t tile = 0; tile < by_tile.size(); ++tile) {
        for (const TilePiece& piece : std::exchange(by_tile[tile], {})) all.emplace_back(piece, tile);
    }
    std::stable_sort(all.begin(), all.end(),
                     [](const auto& a, const auto& b) { return a.first.span < b.first.span; });
    return all;
}

}  // namespace

Bytes trace_tile(const TilePlan& plan, const TileInGrid& place, const TileIslands& tile, IslandMap::Ids ids) {
    const HilbertInBox<std::int32_t> base = base_in_tile<std::int32_t>(place, false);
    const Index each = plan.cells_of({place.tile.origin, {1, 1, 1}}).cells();
    const bool is_even = plan.cells_of(place.tile).cells() == each * place.tile.cells();
    std::vector<TilePiece> runs;
    std::vector<std::int32_t> items(kBatch);
    const auto add_batch = [&](const auto* by_item, std::int32_t span, Index count) {
        for (Index first = 0, end = 0; first < count; first = end) {
            end = end_of_run(by_item, items.data(), first, count);
            Index cells = is_even ? each * (end - first) : 0;
            for (Index k = first; !is_even && k < end; ++k)
                cells += plan.cells_of({place.tile.cell_at(items[k]), {1, 1, 1}}).cells();
            const IslandId island = by_item[items[first]];
            if (runs.empty() || runs.back().island != island || runs.back().span != span)
                runs.push_back({island, span, 0, 0});
            runs.back().items += static_cast<std::int32_t>(end - first);
            runs.back().cells += static_cast<std::int32_t>(cells);
        }
    };
    Index passed = 0;
    for (const auto& [entry, exit] : base.visits) {
        for (Index rank = entry, count = 0; rank < exit; rank += count, passed += count) {
            count = std::min({kBatch, exit - rank, plan.span_length - rank % plan.span_length});
            base.read(passed, count, items.data());
            const auto span = static_cast<std::int32_t>(rank / plan.span_length);
            std::visit([&](const auto* by_item) { add_batch(by_item, span, count); }, ids);
        }
    }
    return to_bytes(tile.map->islands(), runs);
}

std::vector<TilePiece> count_tile(std::string_view trace, const TileTable& table) {
    PieceSums sums;
    for (const TilePiece& run : runs_of(trace, table)) sums.add(run);
    return std::move(sums.sums());
}

void write_tile(const TilePlan& plan, const TileInGrid& place, std::string_view trace, const TileTable& table,
                const std::vector<TilePiece>& pieces, OrderPointer cells) {
    const std::vector<TilePiece> runs = runs_of(trace, table);
    if (!plan.is_of_blocks)
        return std::visit([&](auto* out) { write_items(place, runs, pieces, out); }, cells);
    Index count = 0;
    for (const TilePiece& piece : pieces) count += piece.items;
    Buffer<Index> blocks(count);
    write_items(place, runs, pieces, blocks.data());
    Runner runner({1, {}});
    write_cells_of_blocks(Lattice(shape_of(plan.cells)), blocks.data(), count, cells, runner);
}

TiledLayout lay_out_tiles(const Terrain& terrain, TileReader& reader, const PieceCounter& count, Index length,
                          int levels, Runner& runner) {
    TiledField cells(terrain, reader, tuning::kProfileSample, runner.part(0));
    TiledField* const blocks =
        suits_blocks(cells, levels) ? cells.use_blocks(kInfinity, runner.part(0)) : nullptr;
    TiledField& field = blocks != nullptr ? *blocks : cells;
    const Terrain& items = field.terrain();
    const TerracePlan plan =
        plan_terraces(field, blocks != nullptr ? items.items() : length, levels, {}, runner.part(0));
    field.prepare_spans(plan.span_length);
    const Islands islands = field.find_islands(plan.grading, {}, runner.part(0)).islands;

    std::vector<std::int32_t> ids(islands.size());
    std::iota(ids.begin(), ids.end(), 0);
    auto counted = by_span(count(field.numbering(ids)));
    PieceSums of_islands;
    for (const auto& [piece, tile] : counted) of_islands.add({piece.island, piece.span, piece.items, 0});
    PieceList list{plan.span_length, {}};
    for (const TilePiece& sum : of_islands.sums()) list.pieces.push_back({sum.island, sum.items, sum.span});
    const TerraceTree tree = select_terraces(islands, list, plan.rules, runner.part(0));
    const auto position = [&](Index rank) { return position_of(items, hilbert_cell(items.lattice, rank)); };
    const std::vector<Point3> centres =
        span_centres(BaseOrder<Index>{items.items(), {}, position}, plan.span_length, runner.part(0));
    const std::vector<Index> places = lay_out(tree, centres, plan.rules.column, runner.part(0));

    // Summed in the same order, the pieces of the terraces get the numbers that they have in the tree.
    PieceSums of_terraces;
    std::vector<std::pair<Index, std::size_t>> sequence;
    for (std::size_t k = 0; k < counted.size(); ++k) {
        TilePiece& piece = counted[k].first;
        piece.island = tree.terrace_of[piece.island];
        const Index place = places[of_terraces.add({piece.island, piece.span, 0, 0})];
        if (place >= 0) sequence.emplace_back(place, k);
    }
    std::sort(sequence.begin(), sequence.end());
    TiledLayout layout{field.numbering(tree.terrace_of), {}, {}};
    Index before = -1;
    for (const auto& [place, k] : sequence) {
        const auto& [piece, tile] = counted[k];
        if (std::exchange(before, place) == place && layout.tiles.back() == tile) {
            layout.pieces.back().items += piece.items;
            layout.pieces.back().cells += piece.cells;
        } else {
            layout.pieces.push_back(piece);
            layout.tiles.push_back(tile);
        }
    }
    return layout;
}

}  // namespace ddsfc::detail::tiled
