#include "terraces/relief.hpp"

#include <numeric>

#include "terraces/blocks.hpp"
#include "terraces/islands.hpp"
#include "terraces/smoothing.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {

Relief::Relief(const Terrain& terrain, Scale scale, Runner& runner, std::optional<double> ground,
               std::optional<Index> sample_size)
    : SampledField(terrain), field_(terrain.grid, terrain.lattice, runner.part(0.6)) {
    const Channel channel(terrain.grid, 0, field_.base(0));
    set_scale(field_, {channel, range_of(field_, terrain.grid.scalar), scale, runner.part(0.2)},
              field_.has_missing());
    field_.set_scaling(0, scaling());
    if (sample_size != 0) measure_profile(sample_size.value_or(tuning::kProfileSample), ground, runner);
}

Relief::Relief(const Terrain& terrain, const CommonScale& scale, const std::optional<Profile>& profile,
               Runner& runner)
    : SampledField(terrain), field_(terrain.grid, terrain.lattice, runner.part(0.6)) {
    const std::array<double, 2> ends{scale.range.low, scale.range.high};
    const GridView pair = grid_view(ends.data(), {1, 2});
    const Lattice lattice(pair.shape);
    field_.scale_as(Field(pair, lattice, runner.part(0)), {});
    set_scale(scale.range, 0, scale.scaling, field_.has_missing());
    field_.set_scaling(0, scaling());
    if (profile) {
        set_profile(*profile);
    } else {
        measure_profile(tuning::kProfileSample, {}, runner);
    }
}

Relief::Relief(const Terrain& terrain, const Field& whole, const Scaling& whole_scaling, Runner& runner)
    : SampledField(terrain), field_(terrain.grid, terrain.lattice, runner) {
    field_.scale_as(whole, {});
    set_scale(whole, whole_scaling, field_.has_missing());
    field_.set_scaling(0, scaling());
}

Relief::~Relief() = default;

void Relief::read(const Vec3& cell, Index count, float* out) const {
    if (smoothed_ == nullptr) return field_.read(0, cell, count, out);
    const std::uint16_t* packed = smoothed_ + terrain().lattice.cell_index(cell);
    vectorized([&] {
        for (Index i = 0; i < count; ++i) out[i] = unpack(packed[i]);
    });
}

std::vector<float> Relief::values_at(const std::vector<Index>& items, Runner& runner) const {
    std::vector<float> values(items.size());
    runner.for_ranges(static_cast<Index>(items.size()), 4096, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) read(terrain().box().cell_at(items[i]), 1, &values[i]);
    });
    return values;
}

std::vector<double> Relief::numbers_at(const std::vector<Index>& items) const {
    std::vector<double> numbers(items.size());
    for (std::size_t i = 0; i < items.size(); ++i)
        terrain().read_numbers(terrain().box().cell_at(items[i]), 1, &numbers[i]);
    return numbers;
}

std::vector<Index> Relief::list_known(const std::function<bool(Index)>& is_wanted) const {
    std::vector<Index> items;
    std::vector<float> row;
    const Chunks tasks = terrain().row_tasks();
    for (Index task = 0; task < tasks.size(); ++task) {
        row.resize(tasks[task].sides[0]);
        for_each_row(tasks[task], [&](const Vec3& cell) {
            read(cell, static_cast<Index>(row.size()), row.data());
            const Index first = terrain().lattice.cell_index(cell);
            for (Index i = 0; i < static_cast<Index>(row.size()); ++i) {
                if (row[i] != kMissing && is_wanted(first + i)) items.push_back(first + i);
            }
        });
    }
    return items;
}

std::vector<Index> Relief::known_items(Index stride) const {
    return list_known([stride](Index item) { return is_thinned_in(item, stride); });
}

Relief::Differences Relief::differences(Runner& runner) const {
    if (!terrain().graph) return SampledField::differences(runner);
    return {{graph_residuals(*this, runner), {}, {}}, {}};
}

double Relief::smooth(const Blur& chosen, Runner& runner) {
    smoothed_ = nullptr;
    storage_ = Buffer<std::int16_t>(terrain().items());
    auto* const smoothed = reinterpret_cast<std::uint16_t*>(storage_.data());
    double reduction = chosen.reduction;
    if (terrain().graph) {
        reduction = smooth_graph(*this, chosen.wanted, smoothed, runner);
    } else {
        smooth_grid(*this, chosen, smoothed, runner);
    }
    smoothed_ = smoothed;
    return reduction;
}

Buffer<std::int16_t> Relief::take_storage() {
    return smoothed_ == nullptr ? Buffer<std::int16_t>(terrain().items()) : std::move(storage_);
}

Relief* Relief::use_blocks(double tolerance, Runner& runner) {
    Buffer<float> means(volume(terrain().lattice.blocks));
    if (!average_blocks(*this, tolerance, means.data(), runner.part(0.8))) return nullptr;
    blocks_ = std::make_unique<BlockField>(terrain(), std::move(means), runner.rest());
    return &blocks_->relief;
}

FoundIslands Relief::find_islands(const Grading& grading, const BranchTest& /*matters*/, Runner& runner) {
    blocks_.reset();
    // An earlier search has overwritten the smoothed values.
    const bool was_mapped = std::exchange(map_, nullptr) != nullptr;
    if (const auto& planned = blur(); was_mapped && planned) smooth(*planned, runner.part(0));
    Graded graded = grade(*this, grading, runner.part(0.13));
    if (grading.kind == Grading::Kind::threshold)
        keep_side(grading.wanted_side(graded.lead), graded.heights.data(), terrain().items(),
                  runner.part(0.04));
    std::optional<Terrain> labelled;
    if (grading.kind == Grading::Kind::labels) labelled.emplace(terrain()).labels = graded.labels.data();
    map_ = std::make_unique<IslandMap>(labelled ? *labelled : terrain(), std::move(graded.heights),
                                       grading.levels, grading.least, runner.rest());
    return {map_->islands(), graded.lead};
}

std::vector<Index> Relief::count_cells(std::size_t islands, Runner& runner) const {
    const Lattice& lattice = terrain().lattice;
    const IslandMap& map = *blocks_->relief.map_;
    const Index full = Index{1} << lattice.ndim;
    std::vector<Index> counts(islands);
    for (std::size_t id = 0; id < islands; ++id) counts[id] = full * map.islands()[id].own;
    std::vector<IslandId> ids(islands);
    std::iota(ids.begin(), ids.end(), 0);
    Buffer<IslandId> by_block(volume(lattice.blocks));
    map.write(ids, by_block.data(), runner);
    for_each_row(Box{{}, lattice.blocks}, [&](Vec3 block) {
        if (block[1] < lattice.full[1] && block[2] < lattice.full[2]) block[0] = lattice.full[0];
        for (; block[0] < lattice.blocks[0]; ++block[0])
            counts[by_block[lattice.block_index(block)]] -=
                full - lattice.cells_of({block, {1, 1, 1}}).cells();
    });
    return counts;
}

void Relief::write(const std::vector<std::int32_t>& by_island, std::int32_t* out, Runner& runner) const {
    if (!blocks_) return map_->write(by_island, out, runner);
    Buffer<std::int32_t> by_block(blocks_->terrain.items());
    blocks_->relief.map_->write(by_island, by_block.data(), runner.part(0.2));
    copy_to_cells(terrain().lattice, by_block.data(), out, runner.rest());
}

}  // namespace ddsfc::detail
