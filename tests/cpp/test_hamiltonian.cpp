// The Hamiltonian search and the partition, against plain enumeration.
#include <cmath>
#include <cstdlib>
#include <limits>
#include <random>
#include <set>

#include "check.hpp"
#include "ddsfc/hamiltonian.hpp"
#include "hamiltonian/partition.hpp"

namespace {

using ddsfc::Index;
using namespace ddsfc::detail;

constexpr double kNoPath = std::numeric_limits<double>::infinity();

/// The cost of the cheapest path from one entry to each cell, found by walking every path with no pruning.
class Enumeration {
public:
    Enumeration(const Box32& box, const std::vector<double>& values, Index entry)
        : cheapest(values.size(), kNoPath),
          values_(values),
          neighbours_(values.size()),
          visited_(values.size()) {
        for_each_cell(box, [&](const Cell& cell) {
            for (int direction = 0; direction < 6; ++direction) {
                Cell next = cell;
                next[direction / 2] += direction % 2 * 2 - 1;
                if (box.contains(next)) neighbours_[box.index_of(cell)].push_back(box.index_of(next));
            }
        });
        walk(entry, 1, 0);
    }

    std::vector<double> cheapest;

private:
    void walk(Index cell, std::size_t length, double cost) {
        if (length == values_.size()) cheapest[cell] = std::min(cheapest[cell], cost);
        visited_[cell] = 1;
        for (const Index next : neighbours_[cell]) {
            if (visited_[next] == 0) walk(next, length + 1, cost + std::abs(values_[next] - values_[cell]));
        }
        visited_[cell] = 0;
    }

    const std::vector<double>& values_;
    std::vector<std::vector<Index>> neighbours_;
    std::vector<char> visited_;
};

bool is_hamiltonian(const Box32& box, const Path& path) {
    for (std::size_t i = 0; i < path.size(); ++i) {
        int distance = 0;
        for (int axis = 0; axis < 3 && i > 0; ++axis) distance += std::abs(path[i][axis] - path[i - 1][axis]);
        if (!box.contains(path[i]) || (i > 0 && distance != 1)) return false;
    }
    return static_cast<Index>(path.size()) == box.cells() &&
           std::set<Cell>(path.begin(), path.end()).size() == path.size();
}

std::vector<double> random_values(const Box32& box, unsigned levels) {
    std::mt19937 random(static_cast<unsigned>(box.cells()));
    std::vector<double> values(box.cells());
    for (double& value : values) value = static_cast<double>(random() % levels);
    return values;
}

void check_against_enumeration(const std::vector<Index>& shape, unsigned levels, Index entry_stride) {
    const Box32 box = grid_box(shape);
    const std::vector<double> values = random_values(box, levels);
    const auto grid = ddsfc::grid_view(values.data(), shape);
    for (Index entry = 0; entry < box.cells(); entry += entry_stride) {
        const Enumeration all(box, values, entry);
        for_each_cell(box, [&](const Cell& exit) {
            CHECK(connectable(box, box.cell_at(entry), exit) == (all.cheapest[box.index_of(exit)] < kNoPath));
        });
        for (int side = 0; side < 6; ++side) {
            const ddsfc::Face face{side / 2, side % 2 == 1};
            double cheapest = kNoPath;
            for_each_cell(box.layer(face_of(2 - face.axis, face.high)), [&](const Cell& exit) {
                cheapest = std::min(cheapest, all.cheapest[box.index_of(exit)]);
            });
            const auto search = [&] {
                return ddsfc::hamiltonian_path(grid, to_coordinates(box.cell_at(entry), 3), face);
            };
            if (cheapest == kNoPath) {
                CHECK(check::throws<std::invalid_argument>("no path", search));
                continue;
            }
            Path path;
            double cost = 0;
            for (const Index cell : search()) {
                if (!path.empty()) cost += std::abs(values[cell] - values[box.index_of(path.back())]);
                path.push_back(box.cell_at(cell));
            }
            CHECK(is_hamiltonian(box, path) && path.front() == box.cell_at(entry));
            CHECK(box.layer(face_of(2 - face.axis, face.high)).contains(path.back()) && cost == cheapest);
        }
    }
}

void search_equals_enumeration_for_every_entry_and_face() {
    for (const unsigned levels : {2U, 1000U}) {
        for (Index rows = 1; rows <= 5; ++rows) {
            for (Index columns = 1; rows * columns <= 25 && columns <= 8; ++columns) {
                check_against_enumeration({1, rows, columns}, levels, 1);
            }
        }
        for (const auto& shape :
             {std::vector<Index>{2, 2, 2}, {2, 3, 2}, {4, 2, 2}, {3, 2, 3}, {3, 1, 4}, {2, 5, 2}}) {
            check_against_enumeration(shape, levels, 1);
        }
    }
}

void search_equals_enumeration_on_the_largest_grids() {
    check_against_enumeration({1, 8, 4}, 1000, 5);
    check_against_enumeration({1, 3, 10}, 1000, 1);
    check_against_enumeration({2, 3, 4}, 1000, 11);
    check_against_enumeration({3, 3, 3}, 1000, 27);
}

void partition_joins_every_connectable_pair() {
    std::vector<Cell> shapes{{1, 3, 16}, {1, 13, 3}, {1, 2, 21}, {1, 1, 40}, {2, 2, 11}, {3, 9, 2}};
    for (std::int32_t a = 1; a <= 4; ++a) {
        for (std::int32_t b = 2; b <= (a == 1 ? 8 : 4); ++b) {
            for (std::int32_t c = b; c <= (a == 1 ? 9 : 5); ++c) shapes.push_back({a, b, c});
        }
    }
    Partitioner partitioner({}, 2);
    for (const Cell& sides : shapes) {
        const Box32 box{{3, 4, 6}, sides};
        for_each_cell(box, [&](const Cell& entry) {
            for_each_cell(box, [&](const Cell& exit) {
                if (!connectable(box, entry, exit)) return;
                Path path;
                partitioner.append(box, entry, {exit}, path);
                CHECK(is_hamiltonian(box, path) && path.front() == entry && path.back() == exit);
            });
        });
    }
}

void bad_arguments_are_refused() {
    const std::vector<float> values(6);
    auto grid = ddsfc::grid_view(values.data(), {2, 3});
    CHECK(
        check::throws<std::invalid_argument>("entry (2, 0)", [&] { ddsfc::hamiltonian_path(grid, {2, 0}); }));
    CHECK(check::throws<std::invalid_argument>(
        "no axis 2", [&] { ddsfc::hamiltonian_path(grid, {0, 0}, ddsfc::Face{2, true}); }));
    const std::vector<std::uint8_t> mask(6, 1);
    grid.mask = mask.data();
    CHECK(check::throws<std::invalid_argument>("mask", [&] { ddsfc::hamiltonian_path(grid, {0, 0}); }));
}

}  // namespace

int main() {
    return check::run({
        TEST(search_equals_enumeration_for_every_entry_and_face),
        TEST(search_equals_enumeration_on_the_largest_grids),
        TEST(partition_joins_every_connectable_pair),
        TEST(bad_arguments_are_refused),
    });
}
