// The walk, with its rings and its mask, against following the codes one block at a time.
#include <algorithm>
#include <random>

#include "check.hpp"
#include "grid/cycle/fixed_tree.hpp"
#include "grid/cycle/merge.hpp"
#include "grid/cycle/rings.hpp"
#include "grid/cycle/walk.hpp"
#include "grid/spanning_tree.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;

/// A random spanning tree, in which most blocks are linked as a ring.
Links random_links(const Lattice& lattice, std::mt19937& random, Runner& runner) {
    Links links(lattice, runner);
    std::vector<Index> parents(volume(lattice.blocks), -1);
    const auto root = [&](Index block) {
        for (; parents[block] >= 0; block = parents[block]) {
            if (parents[parents[block]] >= 0) parents[block] = parents[parents[block]];
        }
        return block;
    };
    std::vector<std::pair<Index, int>> first, others;
    const Index side = lattice.ndim == 2 ? 4 : 2;
    const std::vector<std::uint8_t> ring = fixed_tree(lattice.ndim, lattice.ndim == 2 ? 2 : 1);
    const std::vector<std::uint8_t> small = fixed_tree(lattice.ndim, 1);
    for_each_cell({{}, lattice.full}, [&](const Vec3& block) {
        const Index index = lattice.block_index(block);
        const Vec3 within{block[0] % side, block[1] % side, block[2] % side};
        // In an image, the others are mostly linked as smaller rings.
        const Vec3 corner{block[0] % 2, block[1] % 2, block[2] % 2};
        const bool is_whole = mix(index - lattice.block_index(within)) % 8 != 0;
        const bool is_uniform =
            is_whole || (side == 4 && mix(~(index - lattice.block_index(corner))) % 4 != 0);
        const int faces =
            is_whole ? ring[dot(within, {1, side, side * side})] : small[dot(corner, {1, 2, 4})];
        links.data()[index] = is_uniform ? Links::kUniform : 0;
        for (int axis = 0; axis < 3; ++axis) {
            const int face = face_of(axis, true);
            if (block[axis] + 1 == lattice.full[axis]) continue;
            (is_uniform && (faces >> face & 1) != 0 ? first : others).emplace_back(index, face);
        }
    });
    std::shuffle(others.begin(), others.end(), random);
    first.insert(first.end(), others.begin(), others.end());
    for (const auto& [block, face] : first) {
        const Index a = root(block), b = root(block + lattice.across(face));
        if (a == b) continue;
        parents[std::max(a, b)] = std::min(a, b);
        links.join(block, face);
    }
    return links;
}

/// The cycle from the first block on, in either direction.
std::vector<Index> follow(const Buffer<Code>& codes, const Lattice& lattice) {
    const CycleTable& table = CycleTable::get();
    std::vector<Index> cells;
    Index block = 0;
    int door = 0;
    while (table.visits[codes[block]][door] == CycleTable::kNoVisit) ++door;
    while (static_cast<Index>(cells.size()) < volume(lattice.cells) / 2 * 2) {
        const CycleTable::Visit visit = table.visits[codes[block]][door];
        const Arc& arc = table.arcs[visit / 16];
        const Index first = lattice.cell_origin + 2 * dot(lattice.block_at(block), lattice.cell_step);
        for (int i = 0; i < arc.length; ++i)
            cells.push_back(first + dot(corner_at(arc.corners[i]), lattice.cell_step));
        block += lattice.across(visit % 16 / 2);
        door = facing_door(visit % 16);
    }
    return cells;
}

void check_walk(const std::vector<Index>& shape, const std::vector<Index>& far_corner, int parity) {
    std::mt19937 random(parity);
    Runner runner({});
    Lattice lattice(shape, far_corner);
    lattice.origin_parity = parity;
    const std::vector<std::uint8_t> values(volume(lattice.cells));
    const GridView grid = grid_view(values.data(), shape);
    const Buffer<Code> codes = merge_cycles(random_links(lattice, random, runner),
                                            Field(grid, lattice, runner), lattice, {}, runner);
    const auto copy = [&] {
        Buffer<Code> same(volume(lattice.blocks));
        std::copy_n(codes.data(), volume(lattice.blocks), same.data());
        return same;
    };
    CHECK(Rings<Index>::gather(lattice, copy().data(), nullptr, runner));

    const Vec3 start = lattice.all_odd() ? lattice.usual_start() : Vec3{21, 10, lattice.ndim == 2 ? 0 : 33};
    std::vector<Index> order(values.size());
    CHECK(walk_merged_cycle(copy(), lattice, start, order.data(), runner) == volume(lattice.cells));
    CHECK(order[0] == lattice.cell_index(start));
    const auto cycle = order.begin() + (lattice.all_odd() ? 1 : 0);
    std::vector<Index> expected = follow(codes, lattice);
    std::rotate(expected.begin(), std::find(expected.begin(), expected.end(), *cycle), expected.end());
    if (expected[1] != cycle[1]) std::reverse(expected.begin() + 1, expected.end());
    CHECK(std::equal(expected.begin(), expected.end(), cycle));

    // Whole rings are kept, others dropped, and in the rest single cells.
    std::vector<std::uint8_t> mask(values.size());
    for (std::size_t cell = 0; cell < mask.size(); ++cell) {
        const std::size_t third = 3 * cell / mask.size();
        mask[cell] = static_cast<std::uint8_t>(third == 1 ? random() % 2 * 7 : (third / 2 + parity) % 2);
    }
    std::vector<std::int32_t> kept(values.size(), -1);
    const Index length = walk_merged_cycle(copy(), lattice, start, kept.data(), runner, mask.data());
    order.erase(std::remove_if(order.begin(), order.end(), [&](Index cell) { return mask[cell] == 0; }),
                order.end());
    CHECK(length == static_cast<Index>(order.size()) && kept[length] == -1);
    CHECK(std::equal(order.begin(), order.end(), kept.begin()));
}

void rings_and_masks_change_nothing_on_even_sides() {
    check_walk({64, 64, 68}, {}, 0);
    check_walk({66, 70, 66}, {}, 5);
}

void rings_and_masks_change_nothing_on_odd_and_mirrored_sides() {
    check_walk({65, 66, 71}, {}, 2);
    check_walk({65, 67, 69}, {0, 66, 0}, 7);
}

void rings_and_masks_change_nothing_in_images() {
    check_walk({512, 520}, {}, 0);
    check_walk({533, 526}, {}, 1);
    check_walk({521, 535}, {0, 534}, 2);
}

}  // namespace

int main() {
    return check::run({TEST(rings_and_masks_change_nothing_on_even_sides),
                       TEST(rings_and_masks_change_nothing_on_odd_and_mirrored_sides),
                       TEST(rings_and_masks_change_nothing_in_images)});
}
