// Cycle merging (the paper's section 4.2), by local choices that need no root and so run in parallel.
// cycle_table.hpp explains why they always succeed.
#include "grid/cycle/merge.hpp"

#include <cstring>
#include <memory>

#include "common/bits.hpp"
#include "grid/cycle/cube_merger.hpp"

namespace ddsfc::detail {
namespace {

/// Reading a box's values again costs the same however few of its cubes would gain by it.
bool is_mostly_uniform(const Links& links, const Lattice& lattice, const Box& box) {
    Index varied = 0;
    for_each_row(box, [&](const Vec3& first) {
        const std::uint8_t* faces = links.data() + lattice.block_index(first);
        static_assert(kSweepChunk[0] < 256);
        std::uint8_t count = 0;
        for (Index x = 0; x < box.sides[0]; ++x) count += faces[x] < Links::kUniform ? 1 : 0;
        varied += count;
    });
    return 5 * varied < volume(box.sides);
}

/// A square has only one cycle, so in an image this is all there is to merging.
void take_defaults(const Links& links, const Lattice& lattice, const Box& box, Buffer<Code>& codes) {
    const auto& defaults = CycleTable::get().default_codes[lattice.ndim == 2 ? kImageAxes : 0];
    const int parities = lattice.ndim == 2 ? 0 : 7;
    for_each_row(box, [&](const Vec3& first) {
        const std::uint8_t* faces = links.data() + lattice.block_index(first);
        Code* row = &codes[lattice.block_index(first)];
        const Code* even = defaults[lattice.parity(first) & parities].data();
        const Code* odd = defaults[(lattice.parity(first) ^ 1) & parities].data();
        const Index width = box.sides[0];
        for (Index x = 0; x + 1 < width; x += 2) {
            const std::array pair{even[faces[x] & Links::kFaces], odd[faces[x + 1] & Links::kFaces]};
            std::memcpy(row + x, pair.data(), sizeof pair);
        }
        if (width % 2 == 1) row[width - 1] = even[faces[width - 1] & Links::kFaces];
    });
}

int thin_axes_of(const Lattice& lattice, const Vec3& block) {
    int thin_axes = 0;
    for (int axis = 0; axis < 3; ++axis) thin_axes |= int{2 * block[axis] + 1 == lattice.cells[axis]} << axis;
    return thin_axes;
}

/// Calls `visit(block, thin_axes)` for the blocks of the leftover layers, except a single cell in the corner.
template <class Visit>
void for_each_leftover(const Lattice& lattice, Runner& runner, const Visit& visit) {
    Box layer{{0, 0, 0}, lattice.blocks};
    for (int axis = 0; axis < lattice.ndim; ++axis) {
        layer.origin[axis] = lattice.full[axis];
        layer.sides[axis] = lattice.blocks[axis] - lattice.full[axis];
        for_each_cell(layer, [&](const Vec3& block) {
            const int thin_axes = thin_axes_of(lattice, block);
            if (thin_axes != 7) visit(block, thin_axes);
        });
        runner.report(0);
        layer.origin[axis] = 0;
        layer.sides[axis] = lattice.full[axis];
    }
}

/// A square hangs on the cube beside it. A pair in an image does too; in a volume it hangs on one of the two
/// squares beside it. Their default edges differ, so at most one of them has given the needed edge to its
/// cube.
int leftover_link_axis(const Lattice& lattice, const Vec3& block, int thin_axes) {
    const int odd_axes = lattice.ndim == 2 ? thin_axes & ~kImageAxes : thin_axes;
    const int first = lowest_bit(odd_axes);
    if (odd_axes == 1 << first) return first;
    const int second = lowest_bit(odd_axes ^ 1 << first);
    const int square_face = face_of(second, false);
    const int square_parity = lattice.parity(block) ^ 1 << first;
    const Edge taken = edge_in_slot(square_face, CycleTable::get().default_slot[square_parity][square_face]);
    return taken.id() == Edge{3 - first - second, 1 << first}.id() ? second : first;
}

}  // namespace

Buffer<Code> merge_cycles(Links links, const Field& field, const Lattice& lattice,
                          std::optional<std::uint64_t> seed, Runner& runner) {
    const CycleTable& table = CycleTable::get();
    const std::uint8_t* const faces = links.data();
    Buffer<Code> codes(volume(lattice.blocks));
    // A single cell in the corner is not on the cycle: it gets a code without doors.
    if (lattice.all_odd()) codes[volume(lattice.blocks) - 1] = table.cube_codes[0][0];

    for_each_leftover(lattice, runner, [&](const Vec3& block, int thin_axes) {
        links.join(lattice.block_index(block), face_of(leftover_link_axis(lattice, block, thin_axes), false));
    });
    const Chunks chunks =
        lattice.ndim == 2 ? Chunks::rows(lattice.full, Index{1} << 18) : Chunks(lattice.full, kSweepChunk);
    std::vector<std::unique_ptr<CubeMerger>> mergers(runner.threads());
    runner.rest().for_each(chunks.size(), [&](Index i, int worker) {
        const Box box = chunks[i];
        if (lattice.ndim == 2 || (!seed && is_mostly_uniform(links, lattice, box))) {
            return take_defaults(links, lattice, box, codes);
        }
        if (!mergers[worker])
            mergers[worker] = std::make_unique<CubeMerger>(links, field, lattice, seed, codes);
        mergers[worker]->merge(box);
    });
    for_each_leftover(lattice, runner, [&](const Vec3& block, int thin_axes) {
        const Index index = lattice.block_index(block);
        codes[index] = table.default_codes[thin_axes][lattice.parity(block)][faces[index]];
    });
    return codes;
}

}  // namespace ddsfc::detail
