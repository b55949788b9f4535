#include "terraces/islands.hpp"

#include <numeric>
#include <unordered_map>

#include "terraces/chunk_islands.hpp"

namespace ddsfc::detail {
namespace {

/// The nodes of a graph are numbered within chunks of this many, to fit two bytes.
constexpr Index kGraphChunk = Index{1} << 16;

}  // namespace

void check_island_count(Index count) {
    if (count > std::numeric_limits<IslandId>::max()) refuse("the field has more than 2^31 islands");
}

std::vector<Index> sizes_of(const Islands& islands) {
    std::vector<Index> sizes(islands.size());
    for (std::size_t id = islands.size(); id-- > 0;) {
        sizes[id] += islands[id].own;
        if (!islands[id].is_root()) sizes[islands[id].parent] += sizes[id];
    }
    return sizes;
}

void IslandForest::join_roots() {
    std::unordered_map<Index, IslandId> firsts;
    for (IslandId id = 0; id < size(); ++id) {
        if (links_[id].depth == 0)
            links_[id].same =
                firsts.try_emplace(root_key(islands_[id].label, islands_[id].height), id).first->second;
    }
}

Islands IslandForest::finish(Index least, int deepest, std::vector<std::uint8_t>& is_open,
                             std::vector<IslandId>& outcomes) {
    // Each set of joined islands is gathered in its first, and the firsts are sorted by depth.
    is_open.resize(size());
    std::vector<IslandId> starts(deepest + 3);
    for (IslandId id = 0; id < size(); ++id) {
        const IslandId first = links_[id].same = links_[links_[id].same].same;
        if (first == id) {
            ++starts[links_[id].depth + 1];
            continue;
        }
        islands_[first].own += islands_[id].own;
        islands_[first].top = std::max(islands_[first].top, islands_[id].top);
        is_open[first] |= is_open[id];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<IslandId> order(starts.back());
    for (IslandId id = 0; id < size(); ++id) {
        if (links_[id].same == id) order[starts[links_[id].depth]++] = id;
    }

    // From the leaves inward, an island either stays, and then so does its parent, or is dissolved in that.
    for (auto id = order.rbegin(); id != order.rend(); ++id) {
        const Island& island = islands_[*id];
        const IslandId parent = links_[*id].parent = links_[links_[*id].parent].same;
        if (island.is_root() || island.own >= least || is_open[*id] != 0) {
            is_open[*id] = is_open[parent] = 1;
            continue;
        }
        islands_[parent].own += island.own;
        if (island.top <= deepest) islands_[parent].top = std::max(islands_[parent].top, island.top);
    }

    Islands kept;
    outcomes.resize(size());
    for (const IslandId id : order) {
        outcomes[id] = is_open[id] != 0 ? static_cast<IslandId>(kept.size()) : outcomes[links_[id].parent];
        if (is_open[id] == 0) continue;
        kept.push_back(islands_[id]);
        kept.back().parent = outcomes[links_[id].parent];
    }
    for (IslandId id = 0; id < size(); ++id) outcomes[id] = outcomes[links_[id].same];
    return kept;
}

IslandMap::IslandMap(const Terrain& terrain, Buffer<Height> heights, const Levels& levels, Index least,
                     Runner& runner)
    : whole_(terrain.box()),
      chunks_(whole_.sides, terrain.graph ? Vec3{kGraphChunk, 1, 1} : ChunkIslands::sides_for(terrain)),
      items_(std::move(heights)) {
    IslandForest forest;
    if (terrain.graph) {
        join_graph(terrain, *terrain.graph, forest, runner.part(0.9));
    } else {
        join_grid(terrain, least, levels.count, forest, runner.part(0.95));
    }
    std::vector<std::uint8_t> is_open;
    if (terrain.is_tile) is_open = on_outer_faces(terrain);
    islands_ = forest.finish(least, levels.count, is_open, outcomes_);
}

/// For each island of each chunk, whether it has a cell on a face of the grid.
std::vector<std::uint8_t> IslandMap::on_outer_faces(const Terrain& terrain) const {
    std::vector<std::uint8_t> marks(firsts_.back());
    for (Index chunk = 0; chunk < chunks_.size(); ++chunk) {
        for (int face = 0; face < 2 * terrain.lattice.ndim; ++face) {
            const Box layer = chunks_[chunk].layer(face);
            if (!whole_.layer(face).contains(layer.origin)) continue;
            for_each_cell(layer, [&](const Vec3& cell) {
                marks[firsts_[chunk] + locals()[whole_.index_of(cell)]] = 1;
            });
        }
    }
    return marks;
}

IslandMap::Ids IslandMap::number_items(Runner& runner) {
    const auto write_ids = [&](auto* ids) {
        std::vector<std::decay_t<decltype(*ids)>> numbers(islands_.size());
        std::iota(numbers.begin(), numbers.end(), 0);
        write(numbers, ids, runner);
        return Ids(static_cast<const std::decay_t<decltype(*ids)>*>(ids));
    };
    if (islands_.size() <= std::numeric_limits<std::uint16_t>::max()) return write_ids(storage());
    wide_ids_ = Buffer<IslandId>(whole_.cells());
    return write_ids(wide_ids_.data());
}

/// Every node begins as an island of its own. The roots come first, and the nodes follow in their order.
void IslandMap::join_graph(const Terrain& terrain, const Adjacency& graph, IslandForest& forest,
                           Runner& runner) {
    const Index nodes = terrain.items();
    const auto label = [&](Index node) { return terrain.labels == nullptr ? 0 : terrain.labels[node]; };
    std::unordered_map<Index, IslandId> grounds;
    for (Index node = 0; node < nodes; ++node) {
        if (depth_of(items_[node]) > 0 && grounds.try_emplace(label(node), forest.size()).second)
            forest.add({forest.size(), label(node), 0, 0, 0});
    }
    const IslandId first = forest.size();
    check_island_count(first + nodes);
    for (Index node = 0; node < nodes; ++node) {
        const auto depth = static_cast<Height>(depth_of(items_[node]));
        forest.add({depth > 0 ? grounds[label(node)] : forest.size(), label(node), items_[node], depth, 1});
    }
    forest.join_roots();
    for (Index node = 0; node < nodes; ++node) {
        if (node % kGraphChunk == 0) runner.report(node, nodes);
        if (depth_of(items_[node]) == 0) continue;
        for (const std::int32_t* other = graph.begin(node); other < graph.end(node); ++other) {
            if (*other < node && depth_of(items_[*other]) > 0 &&
                shared_height(items_[node], items_[*other]) != 0 && label(node) == label(*other))
                forest.connect(first + static_cast<IslandId>(node), first + *other);
        }
    }
    for (Index node = 0; node < nodes; ++node)
        storage()[node] = static_cast<std::uint16_t>(node % kGraphChunk);
    for (Index node = 0; node < nodes; node += kGraphChunk) firsts_.push_back(first + node);
    firsts_.push_back(first + nodes);
}

/// Threads find the islands within each chunk, and then the contacts across the chunks' faces.
void IslandMap::join_grid(const Terrain& terrain, Index least, int deepest, IslandForest& forest,
                          Runner& runner) {
    std::vector<Islands> found(chunks_.size());
    const auto find = [&](Index chunk, ChunkIslands& scratch) {
        found[chunk] = scratch.find(chunks_[chunk], least, deepest, items_.data());
    };
    for_each_with<ChunkIslands>(runner.part(0.85), chunks_.size(), find, terrain);
    firsts_.assign(1, 0);
    for (const Islands& islands : found)
        firsts_.push_back(firsts_.back() + static_cast<Index>(islands.size()));
    check_island_count(firsts_.back());

    const Box all{{}, chunks_.counts()};
    std::vector<std::vector<std::array<IslandId, 2>>> contacts(chunks_.size());
    runner.part(0.08).for_each(chunks_.size(), [&](Index chunk, int) {
        for (int axis = 0; axis < terrain.lattice.ndim; ++axis) {
            Vec3 place = all.cell_at(chunk);
            if (++place[axis] == all.sides[axis] && !terrain.periodic[axis]) continue;
            place[axis] %= all.sides[axis];
            const Index next = all.index_of(place);
            const auto side = [&](Index which, bool high) {
                return ChunkFace{chunks_[which].layer(face_of(axis, high)), found[which],
                                 static_cast<IslandId>(firsts_[which])};
            };
            list_contacts(terrain, locals(), axis, side(chunk, true), side(next, false), contacts[chunk]);
        }
    });

    forest.reserve(firsts_.back());
    for (Islands& islands : found) forest.add_all(std::exchange(islands, {}));
    forest.join_roots();
    for (Index chunk = 0; chunk < chunks_.size(); ++chunk) {
        for (const auto& [a, b] : contacts[chunk]) forest.connect(a, b);
        runner.report(chunk, chunks_.size());
    }
}

}  // namespace ddsfc::detail
