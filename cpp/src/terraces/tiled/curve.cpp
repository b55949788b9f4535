#include "terraces/tiled/curve.hpp"

#include <numeric>

#include "grid/fixed.hpp"
#include "terraces/blocks.hpp"
#include "terraces/curve.hpp"
#include "terraces/layout.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// The base order is read in batches, and traced in bursts, of this many items.
constexpr Index kBatch = Index{1} << 14, kBurst = 64;

/// Consecutive items of a trace that lie in one span. Unless they have one island, the trace lists theirs.
struct Burst {
    static constexpr IslandId kMixed = -1;

    IslandId island;
    std::int32_t span, items;
};

/// Hilbert's curve within a tile, as flat indices of the tile or of the grid.
template <class Order>
HilbertInBox<Order> base_in_tile(const TileInGrid& place, bool counts_in_grid) {
    Runner runner({1, {}});
    const Lattice lattice(shape_of(place.grid));
    const Box tile{on_lattice(place.tile.origin, place.grid, Index{0}),
                   on_lattice(place.tile.sides, place.grid, Index{1})};
    return hilbert_in_box<Order>(lattice, tile, counts_in_grid ? Box{{}, lattice.cells} : tile, runner);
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

template <class Id>
TracedTile trace_ids(const TilePlan& plan, const TileInGrid& place, const Islands& islands, const Id* ids) {
    const Index each = plan.cells_of({place.tile.origin, {1, 1, 1}}).cells();
    const bool is_even = plan.cells_of(place.tile).cells() == each * place.tile.cells();
    std::vector<Burst> bursts;
    std::vector<Id> mixed;
    mixed.reserve(place.tile.cells());
    PieceSums sums;
    std::vector<std::int32_t> counts(islands.size());
    std::vector<IslandId> counted;
    const auto count = [&](Id id, std::int32_t more) {
        if (counts[id] == 0) counted.push_back(id);
        counts[id] += more;
    };
    const auto add_burst = [&](const std::int32_t* items, std::int32_t length, std::int32_t span) {
        std::array<Id, kBurst> own;
        Id differences = 0;
        for (Index k = 0; k < length; ++k) differences |= (own[k] = ids[items[k]]) ^ ids[items[0]];
        const IslandId island = differences == 0 ? ids[items[0]] : Burst::kMixed;
        if (bursts.empty() || bursts.back().island != island || bursts.back().span != span)
            bursts.push_back({island, span, 0});
        bursts.back().items += length;
        if (differences == 0) return count(ids[items[0]], length);
        mixed.insert(mixed.end(), own.begin(), own.begin() + length);
        for (Index k = 0; k < length; ++k) count(own[k], 1);
    };

    const HilbertInBox<std::int32_t> base = base_in_tile<std::int32_t>(place, false);
    std::vector<std::int32_t> items(kBatch);
    Index passed = 0;
    for (const auto& [entry, exit] : base.visits) {
        for (Index rank = entry, length = 0; rank < exit; rank += length, passed += length) {
            length = std::min({kBatch, exit - rank, plan.span_length - rank % plan.span_length});
            base.read(passed, length, items.data());
            const auto span = static_cast<std::int32_t>(rank / plan.span_length);
            for (Index first = 0; first < length; first += kBurst)
                add_burst(&items[first], static_cast<std::int32_t>(std::min(kBurst, length - first)), span);
            for (const IslandId id : std::exchange(counted, {})) {
                const std::int32_t own = std::exchange(counts[id], 0);
                sums.add({id, span, own, is_even ? static_cast<std::int32_t>(each * own) : 0});
            }
            for (Index k = 0; !is_even && k < length; ++k) {
                const Index cells = plan.cells_of({place.tile.cell_at(items[k]), {1, 1, 1}}).cells();
                sums.add({ids[items[k]], span, 0, static_cast<std::int32_t>(cells)});
            }
        }
    }
    return {to_bytes(islands, sums.sums()), to_bytes(islands, bursts, sizeof(Id), mixed)};
}

/// For the pieces of each span, where in a tile's output their items go.
class Rooms {
public:
    Rooms(const std::vector<TilePiece>& pieces, const std::vector<std::int32_t>& terraces)
        : by_terrace_(1 + *std::max_element(terraces.begin(), terraces.end())) {
        Index items = 0;
        for (const TilePiece& piece : pieces) {
            waiting_.push_back({piece.span, piece.island, {items, items + piece.items}});
            items += piece.items;
        }
        std::sort(waiting_.begin(), waiting_.end(),
                  [](const Entry& a, const Entry& b) { return a.span > b.span; });
    }

    /// The spans must not fall.
    void enter(std::int32_t span) {
        for (; !waiting_.empty() && waiting_.back().span <= span; waiting_.pop_back())
            by_terrace_.at(waiting_.back().terrace) = waiting_.back().room;
    }

    /// The place of the next items of a terrace, or -1 if it has no room because it is left out.
    Index take(IslandId terrace, Index count) {
        auto& [next, end] = by_terrace_[terrace];
        return next + count <= end ? std::exchange(next, next + count) : -1;
    }

    bool is_full() const {
        return waiting_.empty() && std::all_of(by_terrace_.begin(), by_terrace_.end(),
                                               [](const Room& room) { return room[0] == room[1]; });
    }

private:
    using Room = std::array<Index, 2>;
    struct Entry {
        std::int32_t span;
        IslandId terrace;
        Room room;
    };

    std::vector<Entry> waiting_;
    std::vector<Room> by_terrace_;
};

template <class Order>
void write_items(const TileInGrid& place, std::string_view trace, const TileTable& table,
                 const std::vector<TilePiece>& pieces, Order* out) {
    Islands islands;
    std::vector<Burst> bursts;
    std::size_t id_bytes = 0;
    trace = from_bytes(trace, islands, bursts, id_bytes);
    const std::vector<std::int32_t> terraces = numbers_of(islands, table);
    Rooms rooms(pieces, terraces);
    const HilbertInBox<Order> base = base_in_tile<Order>(place, true);
    std::vector<Order> items(kBatch);
    const auto write_bursts = [&](auto ids) {
        std::size_t listed = 0;
        take(trace, listed);
        Index rank = 0;
        for (const Burst& burst : bursts) {
            rooms.enter(burst.span);
            const Index first = std::exchange(rank, rank + burst.items);
            if (burst.island != Burst::kMixed) {
                if (const Index to = rooms.take(terraces[burst.island], burst.items); to >= 0)
                    base.read(first, burst.items, out + to);
                continue;
            }
            for (Index done = first; done < rank; done += kBatch) {
                const Index length = std::min(kBatch, rank - done);
                base.read(done, length, items.data());
                take(trace, ids.data(), length);
                for (Index k = 0; k < length; ++k) {
                    if (const Index to = rooms.take(terraces[ids[k]], 1); to >= 0) out[to] = items[k];
                }
            }
        }
    };
    id_bytes == sizeof(IslandId) ? write_bursts(std::vector<IslandId>(kBatch))
                                 : write_bursts(std::vector<std::uint16_t>(kBatch));
    if (!rooms.is_full()) refuse("the pieces are of another tile");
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

TracedTile trace_tile(const TilePlan& plan, const TileInGrid& place, const TileIslands& tile,
                      IslandMap::Ids ids) {
    return std::visit(
        [&](const auto* by_item) { return trace_ids(plan, place, tile.map->islands(), by_item); }, ids);
}

std::vector<TilePiece> count_tile(std::string_view pieces, const TileTable& table) {
    Islands islands;
    std::vector<TilePiece> own;
    from_bytes(pieces, islands, own);
    const std::vector<std::int32_t> numbers = numbers_of(islands, table);
    PieceSums sums;
    for (const TilePiece& piece : own)
        sums.add({numbers.at(piece.island), piece.span, piece.items, piece.cells});
    return std::move(sums.sums());
}

void write_tile(const TilePlan& plan, const TileInGrid& place, std::string_view trace, const TileTable& table,
                const std::vector<TilePiece>& pieces, OrderPointer cells) {
    if (!plan.is_of_blocks)
        return std::visit([&](auto* out) { write_items(place, trace, table, pieces, out); }, cells);
    Index count = 0;
    for (const TilePiece& piece : pieces) count += piece.items;
    Buffer<Index> blocks(count);
    write_items(place, trace, table, pieces, blocks.data());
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
