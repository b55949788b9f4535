#include "terraces/tiled/tile.hpp"

#include "terraces/blocks.hpp"
#include "terraces/smoothing.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// A tile and its halo as a field of their own, on the scale of the whole.
class WideTile {
public:
    WideTile(const TilePlan& plan, const TileValues& tile)
        : box_(with_halo(plan, tile.place)),
          terrain_(reshaped(tile.values, box_.sides), {}, {}, nullptr),
          whole_(tile.survey, runner_),
          relief_(terrain_, whole_.field(), whole_.scaling(0), runner_),
          blur_(plan.blur) {
        blur_.reaches = on_lattice(blur_.reaches, box_.sides, 1.0);
    }

    const Box& box() const { return box_; }
    Relief& relief() { return relief_; }
    const Blur& blur() const { return blur_; }
    Runner& runner() { return runner_; }

private:
    static Box with_halo(const TilePlan& plan, const TileInGrid& place) {
        Box box = place.tile;
        const Vec3 halo = plan.halo();
        for (int axis = 0; axis < 3; ++axis) {
            const auto within = [&](Index room) {
                return plan.periodic[axis] ? halo[axis] : std::min(halo[axis], room);
            };
            box.origin[axis] -= within(place.tile.origin[axis]);
            box.sides[axis] =
                place.tile.end(axis) + within(place.grid[axis] - place.tile.end(axis)) - box.origin[axis];
        }
        return box;
    }

    static GridView reshaped(GridView values, const Vec3& sides) {
        if (check_grid(values) != volume(sides)) refuse("the values are not those of the tile and its halo");
        values.shape = shape_of(sides);
        values.strides.clear();
        return values;
    }

    Runner runner_{{1, {}}};
    Box box_;
    Terrain terrain_;
    WholeScale whole_;
    Relief relief_;
    Blur blur_;
};

/// The part of an array over `wide` that lies in `box`.
template <class T>
Buffer<T> cropped(Buffer<T> items, const Box& wide, const Box& box) {
    if (wide.sides == box.sides) return items;
    // No row moves back, so the array can be reused.
    for_each_row(box, [&](const Vec3& cell) {
        std::memmove(&items[box.index_of(cell)], &items[wide.index_of(cell)], box.sides[0] * sizeof(T));
    });
    return items;
}

}  // namespace

Bytes TilePlan::encoded() const {
    return to_bytes(cells, is_of_blocks, periodic, is_smoothed, blur, grading, span_length, least_tops);
}

TilePlan TilePlan::decoded(std::string_view bytes) {
    TilePlan plan;
    from_bytes(bytes, plan.cells, plan.is_of_blocks, plan.periodic, plan.is_smoothed, plan.blur, plan.grading,
               plan.span_length, plan.least_tops);
    return plan;
}

Vec3 TilePlan::halo() const {
    return {radius_of(blur.reaches[0]), radius_of(blur.reaches[1]), radius_of(blur.reaches[2])};
}

Box TilePlan::cells_of(const Box& box) const {
    Box own = box;
    for (int axis = 0; axis < 3 && is_of_blocks; ++axis) {
        own.origin[axis] = 2 * box.origin[axis];
        own.sides[axis] = std::min(2 * box.end(axis), cells[axis]) - own.origin[axis];
    }
    return own;
}

std::vector<Index> known_cells(const TileValues& tile, Index stride) {
    const auto in_grid = [&](Index cell) {
        return Box{{}, tile.place.grid}.index_of(tile.place.tile.cell_at(cell));
    };
    std::vector<Index> cells = WideTile({}, tile).relief().list_known(
        [&](Index cell) { return is_thinned_in(in_grid(cell), stride); });
    std::transform(cells.begin(), cells.end(), cells.begin(), in_grid);
    return cells;
}

void average_tile(const TileValues& tile, double tolerance, float* means) {
    WideTile own({}, tile);
    if (average_blocks(own.relief(), tolerance, means, own.runner())) return;
    std::fill_n(means, volume(own.relief().terrain().lattice.blocks),
                std::numeric_limits<float>::quiet_NaN());
}

std::vector<float> smooth_in_tile(const TilePlan& plan, const TileValues& tile, std::vector<Index> cells) {
    WideTile wide(plan, tile);
    const Box& box = tile.place.tile;
    if (!are_all_below(cells.data(), static_cast<Index>(cells.size()), box.cells()))
        refuse("a cell is not in the tile");
    for (Index& cell : cells) cell = wide.box().index_of(box.cell_at(cell));
    return smooth_cells(wide.relief(), wide.blur(), cells);
}

TileIslands::TileIslands(const TilePlan& plan, const TileValues& tile) {
    WideTile wide(plan, tile);
    if (plan.is_smoothed) wide.relief().smooth(wide.blur(), wide.runner());
    Graded graded = grade(wide.relief(), plan.grading, wide.runner());
    lead = graded.lead;

    const Box& box = tile.place.tile;
    Terrain terrain(grid_view(graded.heights.data(), shape_of(box.sides)), {}, {}, graded.labels.data());
    terrain.is_tile = true;
    // Every cell of a tile that is flatter than its grid lies on a face.
    const bool is_flat = terrain.lattice.ndim < Lattice(shape_of(tile.place.grid)).ndim;
    map = std::make_unique<IslandMap>(terrain, cropped(std::move(graded.heights), wide.box(), box),
                                      plan.grading.levels, is_flat ? 1 : plan.grading.least, wide.runner());
}

std::vector<std::int32_t> numbers_of(const Islands& islands, const TileTable& table) {
    constexpr std::int32_t kUnnamed = std::numeric_limits<std::int32_t>::min();
    std::vector<std::int32_t> numbers(islands.size(), kUnnamed);
    for (const auto& [island, number] : table) {
        if (static_cast<std::size_t>(island) < islands.size()) numbers[island] = number;
    }
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (numbers[id] == kUnnamed) numbers[id] = numbers[islands[id].parent];
        if (numbers[id] == kUnnamed) refuse("the table is of another tile");
    }
    return numbers;
}

void number_cells(const TilePlan& plan, const TileValues& tile, const TileTable& table,
                  std::int32_t* numbers) {
    const TileIslands found(plan, tile);
    const std::vector<std::int32_t> by_island = numbers_of(found.map->islands(), table);
    Runner runner({1, {}});
    if (!plan.is_of_blocks) return found.map->write(by_island, numbers, runner);
    Buffer<std::int32_t> by_block(tile.place.tile.cells());
    found.map->write(by_island, by_block.data(), runner);
    copy_to_cells(Lattice(shape_of(plan.cells_of(tile.place.tile).sides)), by_block.data(), numbers, runner);
}

}  // namespace ddsfc::detail::tiled
