#include "terraces/blocks.hpp"

#include <numeric>

namespace ddsfc::detail {

Buffer<float> block_means(const Relief& relief, Runner& runner) {
    const Lattice& lattice = relief.terrain().lattice;
    const auto low = static_cast<float>(relief.ordinary().low),
               high = static_cast<float>(relief.ordinary().high);
    Buffer<float> means(volume(lattice.blocks));
    const Chunks tasks = Chunks::rows(lattice.blocks, Index{1} << 14);
    runner.for_each(tasks.size(), [&](Index task, int) {
        const Index length = tasks[task].sides[0];
        std::vector<float> values(2 * length);
        for_each_row(tasks[task], [&](const Vec3& block) {
            const Box cells = lattice.cells_of({block, {length, 1, 1}});
            const float share = 0.5F / static_cast<float>(cells.sides[1] * cells.sides[2]);
            float* const out = &means[lattice.block_index(block)];
            std::fill_n(out, length, 0.0F);
            for_each_row(cells, [&](const Vec3& cell) {
                relief.read(cell, cells.sides[0], values.data());
                values.back() = values[cells.sides[0] - 1];  // The cell of a thin block counts twice.
                vectorized([=, row = values.data()] {
                    const auto at = [&](Index x) { return std::min(std::max(row[x], low), high); };
                    for (Index x = 0; x < length; ++x) out[x] += share * (at(2 * x) + at(2 * x + 1));
                });
            });
        });
    });
    return means;
}

Terrain terrain_of_blocks(const Terrain& cells, const float* means) {
    const auto& [x, y, z] = cells.lattice.blocks;
    const std::vector<double> spacing(cells.lattice.spacing.rbegin(), cells.lattice.spacing.rend());
    std::vector<int> periodic;
    for (int axis = 0; axis < 3; ++axis) {
        if (cells.periodic[axis]) periodic.push_back(2 - axis);
    }
    return {grid_view(means, {z, y, x}), spacing, periodic, nullptr};
}

void write_cells_of_blocks(const Lattice& lattice, const Index* blocks, OrderPointer order, Runner& runner) {
    constexpr Index kTask = Index{1} << 14;
    const Index count = volume(lattice.blocks);
    const auto cells_of = [&](Index rank) {
        return lattice.cells_of({lattice.block_at(blocks[rank]), {1, 1, 1}});
    };
    // Only a grid with thin blocks needs a pass to find where each task's cells begin.
    const bool has_thin = count << lattice.ndim != volume(lattice.cells);
    std::vector<Index> starts((count + kTask - 1) / kTask + 1);
    runner.part(0.3).for_ranges(count, kTask, [&](Index first, Index last) {
        Index cells = has_thin ? 0 : (last - first) << lattice.ndim;
        for (Index rank = first; has_thin && rank < last; ++rank) cells += cells_of(rank).cells();
        starts[first / kTask + 1] = cells;
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    // A full block is passed in the order of a Gray code, whose steps all cross a face.
    std::array<Index, 8> offsets{};
    for (int k = 0; k < 8; ++k) {
        const int code = k ^ (k >> 1);
        offsets[k] = dot({code & 1, code >> 1 & 1, code >> 2}, lattice.cell_step);
    }
    const auto write = [&](auto* all) {
        using Order = std::decay_t<decltype(*all)>;
        runner.rest().for_ranges(count, kTask, [&, full = 1 << lattice.ndim](Index first, Index last) {
            Order* out = all + starts[first / kTask];
            for (Index rank = first; rank < last; ++rank) {
                const Box box = cells_of(rank);
                if (box.cells() == full) {
                    const Index origin = lattice.cell_index(box.origin);
                    for (int k = 0; k < full; ++k) *out++ = static_cast<Order>(origin + offsets[k]);
                } else {
                    for_each_cell(box, [&](const Vec3& cell) {
                        *out++ = static_cast<Order>(lattice.cell_index(cell));
                    });
                }
            }
        });
    };
    std::visit(write, order);
}

}  // namespace ddsfc::detail
