#include "grid/cycle/kept.hpp"

#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

/// Adds a row of cells, `step` apart in the mask, to the blocks that it runs through.
template <class Step>
void add_row(const std::uint8_t* __restrict mask, Step step, Index cells, int corner,
             KeptCorners* __restrict blocks) {
    const auto even = static_cast<KeptCorners>(1 << corner), odd = static_cast<KeptCorners>(2 << corner);
    for (Index x = 0; x < cells / 2; ++x)
        blocks[x] |= (mask[2 * x * step] != 0 ? even : 0) | (mask[(2 * x + 1) * step] != 0 ? odd : 0);
    if (cells % 2 == 1 && mask[(cells - 1) * step] != 0) blocks[cells / 2] |= even;
}

}  // namespace

Buffer<KeptCorners> kept_corners(const std::uint8_t* mask, const Lattice& lattice, Runner& runner) {
    Buffer<KeptCorners> kept(volume(lattice.blocks));
    const auto gather_row = [&](const Vec3& first, Index width) {
        KeptCorners* blocks = &kept[lattice.block_index(first)];
        // A square's missing corners count as kept, so that all of it can be.
        std::fill_n(blocks, width, lattice.ndim == 2 ? 0xf0 : 0);
        const Box cells = lattice.cells_of({first, {width, 1, 1}});
        for_each_row(cells, [&](const Vec3& cell) {
            const std::uint8_t* row = mask + lattice.cell_index(cell);
            const auto corner = static_cast<int>(cell[1] % 2 * 2 + cell[2] % 2 * 4);
            if (lattice.cell_step[0] != 1)
                return add_row(row, lattice.cell_step[0], cells.sides[0], corner, blocks);
            add_row(row, std::integral_constant<Index, 1>{}, cells.sides[0], corner, blocks);
        });
    };
    const Chunks chunks = Chunks::rows(lattice.blocks, Index{1} << 16);
    runner.for_each(chunks.size(), [&](Index i, int) {
        const Box box = chunks[i];
        vectorized([&] { for_each_row(box, [&](const Vec3& first) { gather_row(first, box.sides[0]); }); });
    });
    return kept;
}

}  // namespace ddsfc::detail
