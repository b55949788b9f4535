#include "terraces/blocks.hpp"

#include <atomic>
#include <numeric>

namespace ddsfc::detail {
namespace {

/// Writes the means of `length` blocks, given `Rows` rows of their cells one after the other. Returns whether
/// any cell differs from its block's mean by more than `tolerance`.
template <int Rows>
bool average_rows(const float* __restrict cells, Index length, const Range& ordinary, float tolerance,
                  float* __restrict means) {
    const auto low = static_cast<float>(ordinary.low), high = static_cast<float>(ordinary.high);
    const auto drawn_in = [=](float value) { return std::min(std::max(value, low), high); };
    int exceeds = 0;
    for (Index x = 0; x < length; ++x) {
        float mean = 0, least = cells[2 * x], greatest = least;
        for (Index row = 0; row < Rows; ++row) {
            const float a = cells[2 * (row * length + x)], b = cells[2 * (row * length + x) + 1];
            mean += 0.5F / Rows * (drawn_in(a) + drawn_in(b));
            least = std::min(least, std::min(a, b));
            greatest = std::max(greatest, std::max(a, b));
        }
        means[x] = mean;
        exceeds |= std::max(greatest - mean, mean - least) > tolerance ? 1 : 0;
    }
    return exceeds != 0;
}

}  // namespace

bool average_blocks(const Relief& relief, double tolerance, float* means, Runner& runner) {
    const Lattice& lattice = relief.terrain().lattice;
    const Chunks tasks = Chunks::rows(lattice.blocks, Index{1} << 14);
    std::atomic<bool> has_failed{false};
    runner.for_each(tasks.size(), [&](Index task, int) {
        if (has_failed) return;
        const Index length = tasks[task].sides[0];
        std::vector<float> values(length << lattice.ndim);
        for_each_row(tasks[task], [&](const Vec3& block) {
            Box cells = lattice.cells_of({block, {length, 1, 1}});
            for (int axis = 1; axis < lattice.ndim; ++axis) {
                cells.origin[axis] = cells.end(axis) - 2;
                cells.sides[axis] = 2;
            }
            float* row = values.data();
            for_each_row(cells, [&](const Vec3& cell) {
                relief.read(cell, cells.sides[0], row);
                row += 2 * length;
                if (cells.sides[0] % 2 == 1) relief.read({cells.end(0) - 2, cell[1], cell[2]}, 2, row - 2);
            });
            float* const out = means + lattice.block_index(block);
            const auto average = [&](auto rows) {
                vectorized([&] {
                    if (average_rows<rows()>(values.data(), length, relief.ordinary(),
                                             static_cast<float>(tolerance), out))
                        has_failed = true;
                });
            };
            if (lattice.ndim == 3) return average(std::integral_constant<int, 4>{});
            if (lattice.ndim == 2) return average(std::integral_constant<int, 2>{});
            average(std::integral_constant<int, 1>{});
        });
    });
    return !has_failed;
}

BlockField::BlockField(const Terrain& cells, Buffer<float> block_values, Runner& runner)
    : means(std::move(block_values)),
      terrain(terrain_of_blocks(cells, means.data())),
      relief(terrain, Scale::linear, runner) {}

void copy_to_cells(const Lattice& lattice, const std::int32_t* by_block, std::int32_t* by_cell,
                   Runner& runner) {
    const Chunks tasks = Chunks::rows(lattice.cells, Index{1} << 16);
    runner.for_each(tasks.size(), [&](Index task, int) {
        // A task that begins within a row does so at an even cell, since its length is even.
        const Box box = tasks[task];
        vectorized([&, length = box.sides[0]] {
            for_each_row(box, [&](const Vec3& cell) {
                const std::int32_t* const numbers =
                    by_block + lattice.block_index({cell[0] / 2, cell[1] / 2, cell[2] / 2});
                std::int32_t* const row = by_cell + lattice.cell_index(cell);
                for (Index x = 0; x < length / 2; ++x) row[2 * x] = row[2 * x + 1] = numbers[x];
                row[length - 1] = numbers[(length - 1) / 2];
            });
        });
    });
}

Terrain terrain_of_blocks(const Terrain& cells, const float* means) {
    const auto& [x, y, z] = cells.lattice.blocks;
    std::vector<double> spacing(cells.lattice.spacing.rbegin(), cells.lattice.spacing.rend());
    std::vector<int> periodic;
    for (int axis = 0; axis < 3; ++axis) {
        if (cells.periodic[axis] && cells.lattice.blocks[axis] > 1) periodic.push_back(2 - axis);
    }
    Terrain blocks(grid_view(means, {z, y, x}), spacing, periodic, nullptr);
    for (float& side : blocks.lattice.spacing) side *= 2;
    return blocks;
}

void write_cells_of_blocks(const Lattice& lattice, const Index* blocks, Index count, OrderPointer order,
                           Runner& runner) {
    constexpr Index kTask = Index{1} << 14;
    const auto cells_of = [&](Index rank) {
        return lattice.cells_of({lattice.block_at(blocks[rank]), {1, 1, 1}});
    };
    // Only a grid with thin blocks needs a pass to find where each task's cells begin.
    const bool has_thin = lattice.blocks != lattice.full;
    std::vector<Index> starts((count + kTask - 1) / kTask + 1);
    runner.part(0.3).for_ranges(count, kTask, [&](Index first, Index last) {
        Index cells = has_thin ? 0 : (last - first) << lattice.ndim;
        for (Index rank = first; has_thin && rank < last; ++rank) cells += cells_of(rank).cells();
        starts[first / kTask + 1] = cells;
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    // A full block is passed in the order of a Gray code, whose steps all cross a face.
    const auto write = [&](auto* all) {
        using Order = std::decay_t<decltype(*all)>;
        std::array<Order, 8> offsets{};
        for (int k = 0; k < 8; ++k) {
            const int code = k ^ (k >> 1);
            offsets[k] = static_cast<Order>(dot({code & 1, code >> 1 & 1, code >> 2}, lattice.cell_step));
        }
        runner.rest().for_ranges(count, kTask, [&](Index first, Index last) {
            // These copies cannot change when the order is written, so they stay in registers.
            const Lattice own = lattice;
            const std::array<Order, 8> steps = offsets;
            const int full = 1 << own.ndim;
            Order* out = all + starts[first / kTask];
            for (Index rank = first; rank < last; ++rank) {
                const Vec3 block = own.block_at(blocks[rank]);
                if (block[0] < own.full[0] && block[1] < own.full[1] && block[2] < own.full[2]) {
                    const auto origin =
                        static_cast<Order>(own.cell_index({2 * block[0], 2 * block[1], 2 * block[2]}));
                    const auto put = [&](int cells) {
                        for (int k = 0; k < cells; ++k) *out++ = origin + steps[k];
                    };
                    full == 8 ? put(8) : put(full);  // A constant count lets the compiler use vectors.
                } else {
                    for_each_cell(cells_of(rank), [&](const Vec3& cell) {
                        *out++ = static_cast<Order>(lattice.cell_index(cell));
                    });
                }
            }
        });
    };
    std::visit(write, order);
}

}  // namespace ddsfc::detail
