// The islands of a grid in tiles, and its base order, against those of the whole grid.
#include <numeric>

#include "check.hpp"
#include "grid/fixed.hpp"
#include "grid_checks.hpp"
#include "terraces/tiled/curve.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::tiled;

constexpr std::array<Vec3, 4> kGrids{{{23, 18, 13}, {50, 37, 1}, {9, 1, 30}, {70, 1, 1}}};

std::vector<Index> hilbert_order(const Vec3& sides) {
    const std::vector<float> zeros(volume(sides));
    return curve(grid_view(zeros.data(), shape_of(sides)), check::with_method(Method::hilbert));
}

void a_box_holds_its_part_of_hilberts_curve() {
    Runner runner({1, {}});
    for (const Vec3& sides : kGrids) {
        const Lattice lattice(shape_of(sides));
        const Box grid{{}, lattice.cells};
        const std::vector<Index> order = hilbert_order(sides);
        for (Index rank = 0; rank < grid.cells(); ++rank) CHECK(hilbert_cell(lattice, rank) == order[rank]);
        const Chunks boxes(grid.sides, {7, 5, 4});
        for (Index number = 0; number < boxes.size(); ++number) {
            const Box box = boxes[number];
            const HilbertInBox<Index> part = hilbert_in_box<Index>(lattice, box, box, runner);
            std::vector<Index> expected, visited, found(box.cells());
            for (const Index cell : order) {
                if (box.contains(grid.cell_at(cell))) expected.push_back(box.index_of(grid.cell_at(cell)));
            }
            for (const auto& [entry, exit] : part.visits) {
                for (Index rank = entry; rank < exit; ++rank)
                    visited.push_back(box.index_of(grid.cell_at(order[rank])));
            }
            part.read(0, box.cells(), found.data());
            CHECK(found == expected && visited == expected);
        }
    }
}

/// Values from 0 to 1 in tiles, which are searched and joined one after the other.
class Tiles {
public:
    Tiles(const Vec3& sides, const TilePlan& plan, const std::vector<float>& values)
        : grid_{{}, sides}, boxes_(sides, {8, 6, 5}), plan_(plan) {
        for (Index number = 0; number < boxes_.size(); ++number) {
            std::vector<float>& own = values_.emplace_back();
            for_each_cell(boxes_[number],
                          [&](const Vec3& cell) { own.push_back(values[grid_.index_of(cell)]); });
            const GridView view = view_of(number);
            const TileIslands found(plan, {place(number), view, survey_});
            Runner runner({1, {}});
            const IslandMap::Ids ids = found.map->number_items(runner);
            traces.push_back(trace_tile(plan, place(number), found, ids));
            const PartialTree tree =
                tree_of_tile(plan, place(number), static_cast<std::int32_t>(number), found, ids);
            whole = join(plan, {whole, PartialTree::decoded(tree.encoded())});
        }
        std::vector<std::int32_t> ids(whole.found.islands.size());
        std::iota(ids.begin(), ids.end(), 0);
        tables = tables_of(whole.origins, boxes_.size(), ids);
    }

    TileInGrid place(Index number) const { return {boxes_[number], grid_.sides}; }

    std::vector<IslandId> innermost() const {
        std::vector<IslandId> all(grid_.cells());
        for (Index number = 0; number < boxes_.size(); ++number) {
            std::vector<IslandId> own(boxes_[number].cells());
            const GridView view = view_of(number);
            number_cells(plan_, {place(number), view, survey_}, tables[number], own.data());
            for_each_cell(boxes_[number], [&](const Vec3& cell) {
                all[grid_.index_of(cell)] = own[boxes_[number].index_of(cell)];
            });
        }
        return all;
    }

    PartialTree whole;
    std::vector<TracedTile> traces;
    std::vector<TileTable> tables;

private:
    GridView view_of(Index number) const {
        return grid_view(values_[number].data(), shape_of(boxes_[number].sides));
    }

    Box grid_;
    Chunks boxes_;
    TilePlan plan_;
    std::vector<std::vector<float>> values_;
    std::array<float, 2> extremes_{0, 1};
    Survey survey_{grid_view(extremes_.data(), {1, 2}), {{}}, {{}}, Scale::linear, false};
};

void check_pieces(const Tiles& tiles, const TilePlan& plan, const std::vector<IslandId>& innermost) {
    const std::vector<Index> base = hilbert_order(plan.cells);
    std::vector<Index> ranks(base.size()), visited;
    for (std::size_t rank = 0; rank < base.size(); ++rank) ranks[base[rank]] = static_cast<Index>(rank);
    for (std::size_t tile = 0; tile < tiles.traces.size(); ++tile) {
        std::vector<TilePiece> pieces = count_tile(tiles.traces[tile].pieces, tiles.tables[tile]);
        std::reverse(pieces.begin(), pieces.end());
        const TileInGrid place = tiles.place(static_cast<Index>(tile));
        std::vector<Index> cells(place.tile.cells());
        write_tile(plan, place, tiles.traces[tile].trace, tiles.tables[tile], pieces, cells.data());
        auto cell = cells.begin();
        for (const TilePiece& piece : pieces) {
            for (Index k = 0; k < piece.cells; ++k, ++cell)
                CHECK(innermost[*cell] == piece.island && ranks[*cell] / plan.span_length == piece.span);
        }
        visited.insert(visited.end(), cells.begin(), cell);
    }
    CHECK(std::is_permutation(visited.begin(), visited.end(), base.begin(), base.end()));
}

void joined_tiles_have_the_islands_of_the_whole_grid() {
    for (const Vec3& sides : kGrids) {
        for (const Index least : {1, 3, 20}) {
            std::vector<float> values(volume(sides));
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] = static_cast<float>(mix(i / 2 + least) % 100) / 99;
            values[0] = 0;
            values[1] = 1;
            values[5] = std::numeric_limits<float>::quiet_NaN();
            TilePlan plan;
            plan.cells = sides;
            plan.periodic[0] = least == 3;
            plan.grading = {Grading::Kind::levels, {0.5, 0.05, 0.1, 5}, least};
            plan.span_length = 150;

            Runner runner({1, {}});
            const Terrain terrain(grid_view(values.data(), shape_of(sides)), {},
                                  std::vector<int>(least == 3 ? 1 : 0, 2), nullptr);
            Relief relief(terrain, Scale::linear, runner);
            const Islands expected = relief.find_islands(plan.grading, {}, runner).islands;
            std::vector<IslandId> ids(expected.size()), expected_ids(values.size());
            std::iota(ids.begin(), ids.end(), 0);
            relief.write(ids, expected_ids.data(), runner);

            const Tiles tiles(sides, plan, values);
            const Islands& islands = tiles.whole.found.islands;
            const std::vector<IslandId> innermost = tiles.innermost();
            CHECK(tiles.whole.faces.empty() && islands.size() == expected.size());
            std::vector<IslandId> twins(islands.size(), -1);
            for (std::size_t cell = 0; cell < values.size(); ++cell) {
                // The two trees may number their islands differently, so each is compared up to its root.
                for (IslandId a = innermost[cell], b = expected_ids[cell];;
                     a = islands[a].parent, b = expected[b].parent) {
                    CHECK(twins[a] < 0 || twins[a] == b);
                    twins[a] = b;
                    CHECK(islands[a].height == expected[b].height && islands[a].own == expected[b].own &&
                          islands[a].top == expected[b].top);
                    if (islands[a].is_root()) break;
                }
            }
            check_pieces(tiles, plan, innermost);
        }
    }
}

}  // namespace

int main() {
    return check::run({TEST(a_box_holds_its_part_of_hilberts_curve),
                       TEST(joined_tiles_have_the_islands_of_the_whole_grid)});
}
