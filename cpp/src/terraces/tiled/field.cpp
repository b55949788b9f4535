#include "terraces/tiled/field.hpp"

#include <numeric>

#include "terraces/blocks.hpp"
#include "terraces/tiled/features.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail::tiled {
namespace {

Vec3 sides_of(const std::vector<Index>& shape) {
    Vec3 sides{1, 1, 1};
    std::copy(shape.rbegin(), shape.rend(), sides.begin());
    return sides;
}

/// TilePlan::least_tops. Outliers always matter.
std::vector<Height> least_tops(const Levels& levels, const BranchTest& matters) {
    const int outlier = levels.count + 1;
    std::vector<Height> tops(2 * (static_cast<std::size_t>(outlier) + 1));
    for (const int sign : {-1, 1}) {
        for (int saddle = 0, top = 1; saddle <= outlier; ++saddle) {
            top = std::max(top, saddle);
            while (top < outlier && !matters(sign * top, sign * saddle)) ++top;
            tops[outlier + (sign > 0 ? 1 + saddle : -saddle)] = static_cast<Height>(top);
        }
    }
    return tops;
}

}  // namespace

struct TiledField::Blocks {
    Blocks(const Terrain& cells, std::unique_ptr<TileReader> means, Runner& runner)
        : reader(std::move(means)),
          terrain(terrain_of_blocks(cells, nullptr)),
          field(terrain, *reader, tuning::kProfileSample, runner) {}

    std::unique_ptr<TileReader> reader;
    Terrain terrain;
    TiledField field;
};

TiledField::TiledField(const Terrain& terrain, TileReader& reader, Index sample_size, Runner& runner)
    : SampledField(terrain),
      reader_(reader),
      whole_(reader.survey(), runner.part(0)),
      sides_(sides_of(terrain.grid.shape)) {
    plan_.cells = sides_;
    plan_.periodic = off_lattice(terrain.periodic, sides_, false);
    set_scale(whole_.field(), whole_.scaling(0), reader.has_gaps());
    if (sample_size > 0) measure_profile(sample_size, {}, runner);
}

TiledField::~TiledField() = default;

std::vector<float> TiledField::values_at(const std::vector<Index>& items, Runner& runner) const {
    if (items.empty()) return {};
    if (plan_.is_smoothed) return reader_.smooth_cells(plan_, items);
    const Terrain row(reader_.read_cells(items), {}, {}, nullptr);
    std::vector<float> values(items.size());
    Relief(row, whole_.field(), whole_.scaling(0), runner).read({}, row.items(), values.data());
    return values;
}

std::vector<double> TiledField::numbers_at(const std::vector<Index>& items) const {
    if (items.empty()) return {};
    const Terrain row(reader_.read_cells(items), {}, {}, nullptr);
    std::vector<double> numbers(items.size());
    row.read_numbers({}, row.items(), numbers.data());
    return numbers;
}

std::vector<Index> TiledField::known_items(Index stride) const {
    std::vector<Index> items = reader_.known_cells(stride);
    std::sort(items.begin(), items.end());
    return items;
}

double TiledField::smooth(const Blur& chosen, Runner& /*runner*/) {
    plan_.is_smoothed = true;
    plan_.blur = chosen;
    plan_.blur.reaches = off_lattice(chosen.reaches, sides_, 1.0);
    return chosen.reduction;
}

TiledField* TiledField::use_blocks(double tolerance, Runner& runner) {
    std::unique_ptr<TileReader> means = reader_.read_blocks(tolerance);
    if (means->has_gaps()) return nullptr;
    blocks_ = std::make_unique<Blocks>(terrain(), std::move(means), runner);
    // The blocks' terrain has the axes of the cells' lattice, but their tiles have those of the grid.
    TiledField& field = blocks_->field;
    field.sides_ = off_lattice(terrain().lattice.blocks, sides_, Index{1});
    field.plan_.periodic = off_lattice(field.terrain().periodic, field.sides_, false);
    field.plan_.cells = sides_;
    field.plan_.is_of_blocks = true;
    return &field;
}

FoundIslands TiledField::find_islands(const Grading& grading, const BranchTest& matters, Runner& /*runner*/) {
    blocks_.reset();
    plan_.grading = grading;
    plan_.least_tops = matters ? least_tops(grading.levels, matters) : std::vector<Height>{};
    PartialTree whole = reader_.find_islands(plan_);
    origins_ = std::move(whole.origins);
    return std::move(whole.found);
}

std::vector<Index> TiledField::count_cells(std::size_t islands, Runner& /*runner*/) const {
    std::vector<std::int32_t> numbers(islands);
    std::iota(numbers.begin(), numbers.end(), 1);
    const std::vector<std::int8_t> signs(islands, 1);
    const TileMeasures measures = gather_measures(reader_.measure(numbering(numbers), signs));
    std::vector<Index> counts(islands);
    for (const auto& [island, extent] : measures.extents) counts.at(island) += extent.size;
    return counts;
}

Numbering TiledField::numbering(const std::vector<std::int32_t>& by_island) const {
    const TiledField& searched = blocks_ ? blocks_->field : *this;
    return {searched.plan_, tables_of(searched.origins_, reader_.tiles(), by_island)};
}

}  // namespace ddsfc::detail::tiled
