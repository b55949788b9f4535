#include "terraces/tiled/partial_tree.hpp"

#include <map>

namespace ddsfc::detail::tiled {
namespace {

void extend(std::vector<FaceRun>& runs, IslandId island, std::int32_t length) {
    if (runs.empty() || runs.back().island != island) runs.push_back({island, 0});
    runs.back().length += length;
}

/// Gives the faces and the origins the new numbers of their islands.
template <class NewNumber>
void renumber(PartialTree& tree, const NewNumber& new_number) {
    const auto renumbered = [&](IslandId id) { return id < 0 ? id : new_number(id); };
    for (OpenFace& face : tree.faces) {
        std::vector<FaceRun> runs;
        for (const auto& [island, length] : face.runs) extend(runs, renumbered(island), length);
        face.runs = std::move(runs);
    }
    std::vector<Origin> origins;
    for (Origin origin : tree.origins) {
        origin.island = renumbered(origin.island);
        origin.outer = renumbered(origin.outer);
        if (origin.island != origin.outer) origins.push_back(origin);
    }
    tree.origins = std::move(origins);
}

std::vector<std::uint8_t> on_faces(const std::vector<OpenFace>& faces, std::size_t islands) {
    std::vector<std::uint8_t> marks(islands);
    for (const OpenFace& face : faces) {
        for (const FaceRun& run : face.runs) {
            if (run.island >= 0) marks[run.island] = 1;
        }
    }
    return marks;
}

void connect_faces(std::vector<FaceRun> near, std::vector<FaceRun> far, IslandForest& forest) {
    for (auto a = near.begin(), b = far.begin(); a != near.end() && b != far.end();) {
        if (a->island >= 0 && b->island >= 0 && forest[a->island].label == forest[b->island].label &&
            shared_height(forest[a->island].height, forest[b->island].height) != 0)
            forest.connect(a->island, b->island);
        const std::int32_t shared = std::min(a->length, b->length);
        a->length -= shared;
        b->length -= shared;
        if (a->length == 0) ++a;
        if (b->length == 0) ++b;
    }
}

/// Dissolves the complete branches that do not matter.
void prune(const TilePlan& plan, PartialTree& tree) {
    const Islands islands = std::exchange(tree.found.islands, {});
    std::vector<std::uint8_t> is_open = on_faces(tree.faces, islands.size());
    std::vector<Height> tops(islands.size());
    for (std::size_t id = islands.size(); id-- > 0;) {
        tops[id] = std::max(tops[id], islands[id].top);
        tops[islands[id].parent] = std::max(tops[islands[id].parent], tops[id]);
        is_open[islands[id].parent] |= is_open[id];
    }
    Islands& kept = tree.found.islands;
    std::vector<IslandId> outcomes(islands.size());
    for (std::size_t id = 0; id < islands.size(); ++id) {
        const Island& island = islands[id];
        const auto least_top = [&] {
            const int saddle = islands[island.parent].height + (island.height > 0 ? 0 : -1);
            return plan.least_tops.at(plan.least_tops.size() / 2 + saddle);
        };
        if (island.is_root() || is_open[id] != 0 || tops[id] >= least_top()) {
            outcomes[id] = static_cast<IslandId>(kept.size());
            kept.push_back(island);
            kept.back().parent = outcomes[island.parent];
            continue;
        }
        Island& heir = kept[outcomes[id] = outcomes[island.parent]];
        heir.own += island.own;
        heir.top = std::max(heir.top, island.top);
        tree.found.lowest = std::min(tree.found.lowest, island.height);
        tree.found.highest = std::max(tree.found.highest, island.height);
    }
    renumber(tree, [&](IslandId id) { return outcomes[id]; });
}

}  // namespace

Bytes PartialTree::encoded() const {
    Bytes bytes = to_bytes(found.islands, found.lead, found.lowest, found.highest, origins, faces.size());
    for (const OpenFace& face : faces) bytes += to_bytes(face.key, face.runs);
    return bytes;
}

PartialTree PartialTree::decoded(std::string_view bytes) {
    PartialTree tree;
    std::size_t count = 0;
    bytes = from_bytes(bytes, tree.found.islands, tree.found.lead, tree.found.lowest, tree.found.highest,
                       tree.origins, count);
    while (tree.faces.size() < count) {
        OpenFace& face = tree.faces.emplace_back();
        bytes = from_bytes(bytes, face.key, face.runs);
    }
    return tree;
}

PartialTree tree_of_tile(const TilePlan& plan, const TileInGrid& place, std::int32_t number,
                         const TileIslands& tile, IslandMap::Ids ids) {
    const Islands& islands = tile.map->islands();
    std::vector<PartialTree> alone(1);
    PartialTree& tree = alone[0];
    tree.found = {islands, tile.lead};
    for (IslandId id = 0; id < static_cast<IslandId>(islands.size()); ++id)
        tree.origins.push_back({number, id, id, islands[id].is_root() ? -1 : islands[id].parent});
    for (int face = 0; face < 6; ++face) {
        const int axis = face / 2;
        Vec3 corner = place.tile.origin;  // The first cell on the high side of the face.
        corner[axis] = (face % 2 == 1 ? place.tile.end(axis) : corner[axis]) % place.grid[axis];
        if (corner[axis] == 0 && !plan.periodic[axis]) continue;
        std::vector<FaceRun> runs;
        const auto add_cells = [&](const auto* by_cell) {
            for_each_cell(place.tile.layer(face), [&](const Vec3& cell) {
                const IslandId id = by_cell[place.tile.index_of(cell)];
                extend(runs, islands[id].is_root() ? -1 : id, 1);
            });
        };
        std::visit(add_cells, ids);
        tree.faces.push_back({3 * Box{{}, place.grid}.index_of(corner) + axis, std::move(runs)});
    }
    return join(plan, std::move(alone));
}

PartialTree join(const TilePlan& plan, std::vector<PartialTree> parts) {
    PartialTree joined;
    IslandForest forest;
    for (PartialTree& part : parts) {
        const IslandId first = forest.size();
        check_island_count(first + static_cast<Index>(part.found.islands.size()));
        forest.add_all(std::exchange(part.found.islands, {}));
        renumber(part, [first](IslandId id) { return first + id; });
        joined.origins.insert(joined.origins.end(), part.origins.begin(), part.origins.end());
        joined.found.lead += part.found.lead;
        joined.found.lowest = std::min(joined.found.lowest, part.found.lowest);
        joined.found.highest = std::max(joined.found.highest, part.found.highest);
    }
    forest.join_roots();
    std::map<Index, std::vector<FaceRun>> waiting;
    for (PartialTree& part : parts) {
        for (OpenFace& face : part.faces) {
            if (auto other = waiting.extract(face.key)) {
                connect_faces(std::move(other.mapped()), std::move(face.runs), forest);
            } else {
                waiting[face.key] = std::move(face.runs);
            }
        }
    }
    for (auto& [key, runs] : waiting) joined.faces.push_back({key, std::move(runs)});

    std::vector<std::uint8_t> is_open = on_faces(joined.faces, forest.size());
    std::vector<IslandId> outcomes;
    joined.found.islands = forest.finish(plan.grading.least, plan.grading.levels.count, is_open, outcomes);
    renumber(joined, [&](IslandId id) { return outcomes[id]; });
    if (!plan.least_tops.empty()) prune(plan, joined);
    return joined;
}

std::vector<TileTable> tables_of(const std::vector<Origin>& origins, Index tiles,
                                 const std::vector<std::int32_t>& by_island) {
    std::vector<TileTable> tables(tiles);
    for (const Origin& origin : origins) {
        if (origin.outer < 0 || by_island[origin.island] != by_island[origin.outer])
            tables.at(origin.tile).push_back({origin.in_tile, by_island[origin.island]});
    }
    return tables;
}

}  // namespace ddsfc::detail::tiled
