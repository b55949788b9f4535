#include "terraces/chunk_islands.hpp"

namespace ddsfc::detail {
namespace {

/// Runs are filled this many cells at a time, and flags are skipped so, which may reach past an array's end.
constexpr Index kBurst = 16;

}  // namespace

Vec3 ChunkIslands::sides_for(const Terrain& terrain) {
    // Every cell may be an island, and with labels it may need a root too.
    const Index cells = terrain.labels == nullptr ? 65000 : 32000;
    const Vec3& sides = terrain.lattice.cells;
    const auto even_part = [](Index side, Index most) { return (side - 1) / ((side - 1) / most + 1) + 1; };
    const Index x =
        even_part(sides[0], std::max<Index>(sides[2] > 1 ? 128 : 256, cells / (sides[1] * sides[2])));
    const auto square = static_cast<Index>(std::sqrt(static_cast<double>(cells) / static_cast<double>(x)));
    const Index y = even_part(sides[1], std::max(square, cells / (x * sides[2])));
    return {x, y, even_part(sides[2], cells / (x * y))};
}

Islands ChunkIslands::find(const Box& box, Index least, int deepest, Height* items) {
    box_ = box;
    steps_ = {1, box.sides[0] + 1, (box.sides[0] + 1) * (box.sides[1] + 1)};
    size_ = steps_[2] * box.sides[2] + steps_[1];
    forest_.clear();
    roots_.clear();
    vectorized([&] {
        load(items);
        join_runs();
        for (int axis = 1; axis < 3; ++axis) join_across(axis);
    });
    mark_open_faces();
    Islands islands = forest_.finish(least, deepest, is_open_, outcomes_);
    vectorized([&] {
        for (Index run = 0; run < static_cast<Index>(run_islands_.size()); ++run)
            fill_run(run, outcomes_[run_islands_[run]]);
    });
    for_each_row(box, [&](const Vec3& cell) {
        std::memcpy(items + terrain_.lattice.cell_index(cell), &ids_[place_of(cell)],
                    box.sides[0] * sizeof(Height));
    });
    return islands;
}

void ChunkIslands::load(const Height* items) {
    heights_.assign(size_, kLeftOut);
    labels_.assign(terrain_.labels == nullptr ? 0 : size_, 0);
    for_each_row(box_, [&](const Vec3& cell) {
        const Index first = terrain_.lattice.cell_index(cell), place = place_of(cell);
        std::copy_n(items + first, box_.sides[0], &heights_[place]);
        for (Index x = 0; terrain_.labels != nullptr && x < box_.sides[0]; ++x)
            labels_[place + x] = items[first + x] == kLeftOut ? 0 : terrain_.labels[first + x];
    });
    levels_.resize(size_);
    std::transform(heights_.begin(), heights_.end(), levels_.begin(),
                   [](Height height) { return height >= kNoValue ? Height{0} : height; });
    ids_.resize(size_ + kBurst);
}

IslandId ChunkIslands::root(std::int32_t label, Height height) {
    const auto [entry, is_new] = roots_.try_emplace(root_key(label, height), forest_.size());
    if (is_new) forest_.add({forest_.size(), label, height, 0, 0});
    return entry->second;
}

/// Writes the places of the flags that are set, and returns their number.
Index ChunkIslands::list_flags(std::vector<std::int32_t>& places) {
    if (static_cast<Index>(places.size()) <= size_ + kBurst) places.resize(size_ + kBurst + 1);
    std::int32_t* out = places.data();
    const std::uint8_t* const flags = flags_.data();
    for (Index first = 0, size = size_; first < size; first += kBurst) {
        std::array<std::uint64_t, kBurst / 8> words{};
        std::memcpy(words.data(), flags + first, kBurst);
        if ((words[0] | words[1]) == 0) continue;
        for (Index i = 0; i < kBurst; ++i) {
            *out = static_cast<std::int32_t>(first + i);
            out += flags[first + i];
        }
    }
    return out - places.data();
}

/// Runs must be filled in rising order, since each may spill into the next.
void ChunkIslands::fill_run(Index run, IslandId island) {
    std::uint16_t* const end = ids_.data() + run_starts_[run + 1];
    for (std::uint16_t* ids = ids_.data() + run_starts_[run]; ids < end; ids += kBurst) {
        DDSFC_KEEP_LOOP
        for (Index i = 0; i < kBurst; ++i) ids[i] = static_cast<std::uint16_t>(island);
    }
}

void ChunkIslands::join_runs() {
    flags_.assign(size_ + kBurst, 0);
    std::uint8_t* const flags = flags_.data();
    const Height* const heights = heights_.data();
    const std::int32_t* const labels = labels_.empty() ? nullptr : labels_.data();
    const Index size = size_;
    for (Index i = 1; i < size; ++i) flags[i] = heights[i] != heights[i - 1] ? 1 : 0;
    for (Index i = 1; labels != nullptr && i < size; ++i) flags[i] |= labels[i] != labels[i - 1] ? 1 : 0;
    flags[0] = 1;
    run_islands_.resize(list_flags(run_starts_));
    run_starts_[run_islands_.size()] = static_cast<std::int32_t>(size);

    const IslandId left_out = root(0, kLeftOut);
    std::int32_t label = 0;
    IslandId ground = -1, island = -1;
    Height before = 0;
    for (Index run = 0; run < static_cast<Index>(run_islands_.size()); ++run) {
        const Index first = run_starts_[run];
        const Height height = heights[first];
        if (height >= kNoValue) {
            island = height == kLeftOut ? left_out : root(labels == nullptr ? 0 : labels[first], height);
            before = 0;
        } else {
            if (ground < 0 || (labels != nullptr && labels[first] != label)) {
                label = labels == nullptr ? 0 : labels[first];
                ground = root(label, 0);
                before = 0;
            }
            island = forest_.extend(shared_height(before, height) == 0 ? ground : island, height);
            before = height;
        }
        if (height != kLeftOut) forest_.add_items(island, run_starts_[run + 1] - first);
        run_islands_[run] = island;
        fill_run(run, island);
    }
}

/// Connects each row with the one before it along y, or each layer with the one before it along z.
void ChunkIslands::join_across(int axis) {
    if (box_.sides[axis] == 1) return;
    const Index step = steps_[axis], row = steps_[1], size = size_;
    shared_.resize(size);
    Height* const shared = shared_.data();
    const Height* const levels = levels_.data();
    std::uint8_t* const flags = flags_.data();
    std::fill_n(shared, step, Height{0});
    std::fill_n(flags, step, std::uint8_t{0});
    std::fill(flags + size - row, flags + size, std::uint8_t{0});
    for (Index i = step; i < size; ++i) shared[i] = shared_height(levels[i], levels[i - step]);

    // Of equal contacts side by side the first is kept, so no two can each be skipped for the other.
    const auto leads = [shared](Index i, Index apart) {
        const bool rises = !covers(shared[i - apart], shared[i]),
                   falls = !covers(shared[i + apart], shared[i]);
        return rises & (falls | (shared[i + apart] == shared[i]));
    };
    if (!labels_.empty()) {
        for (Index i = step; i < size; ++i)
            flags[i] = shared[i] != 0 && labels_[i] == labels_[i - step] ? 1 : 0;
    } else if (axis == 1) {
        for (Index i = step; i < size - row; ++i) flags[i] = leads(i, 1);
    } else {
        for (Index i = step; i < size - row; ++i) flags[i] = leads(i, 1) & leads(i, row);
    }
    const Index count = list_flags(places_);
    for (Index i = 0; i < count; ++i) forest_.connect(ids_[places_[i]], ids_[places_[i] - step]);
}

void ChunkIslands::mark_open_faces() {
    is_open_.assign(forest_.size(), 0);
    for (int axis = 0; axis < terrain_.lattice.ndim; ++axis) {
        for (const bool high : {false, true}) {
            const bool is_outer =
                high ? box_.end(axis) == terrain_.lattice.cells[axis] : box_.origin[axis] == 0;
            if (is_outer && !terrain_.periodic[axis] && !terrain_.is_tile) continue;
            const Box layer = box_.layer(face_of(axis, high));
            for_each_row(layer, [&, is_open = is_open_.data(), length = layer.sides[0]](const Vec3& cell) {
                const std::uint16_t* const ids = &ids_[place_of(cell)];
                for (Index x = 0; x < length; ++x) is_open[ids[x]] = 1;
            });
        }
    }
}

void list_contacts(const Terrain& terrain, const std::uint16_t* items, int axis, const ChunkFace& near,
                   const ChunkFace& far, std::vector<std::array<IslandId, 2>>& contacts) {
    // Roots come first, and are joined without contacts, so a chunk that has nothing else needs none.
    if (near.islands.back().is_root() || far.islands.back().is_root()) return;
    const Lattice& lattice = terrain.lattice;
    const int across = axis == 0 ? 1 : 0, down = axis == 2 ? 1 : 2;
    const std::uint16_t *near_ids = items + lattice.cell_index(near.layer.origin),
                        *far_ids = items + lattice.cell_index(far.layer.origin);
    // The height of the contact in each column of the row before, and then of this row.
    std::vector<Height> heights(near.layer.sides[across] + 1);
    const bool may_skip = terrain.labels == nullptr;
    for (Index v = 0; v < near.layer.sides[down]; ++v) {
        for (Index u = 0; u < near.layer.sides[across]; ++u) {
            const Index offset = u * lattice.cell_step[across] + v * lattice.cell_step[down];
            const Island &a = near.islands[near_ids[offset]], &b = far.islands[far_ids[offset]];
            const bool touch = a.height < kNoValue && b.height < kNoValue && a.label == b.label;
            const Height height = touch ? shared_height(a.height, b.height) : Height{0};
            const bool is_covered = covers(heights[u], height) || covers(heights[u + 1], height);
            heights[u + 1] = may_skip ? height : Height{0};
            if (!is_covered) contacts.push_back({near.first + near_ids[offset], far.first + far_ids[offset]});
        }
    }
}

}  // namespace ddsfc::detail
