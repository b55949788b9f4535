#include "terraces/terrain.hpp"

#include <numeric>

#include "common/values.hpp"
#include "grid/arguments.hpp"

namespace ddsfc::detail {

Adjacency::Adjacency(Index nodes, const EdgeView& edges, Runner& runner) : firsts_(nodes + 1) {
    for (Index i = 0; i < 2 * edges.count; ++i) ++firsts_[edges.nodes[i] + 1];
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    ends_.assign(firsts_.begin(), firsts_.end() - 1);
    neighbours_.resize(2 * edges.count);
    for (Index i = 0; i < 2 * edges.count; ++i) {
        const Index node = edges.nodes[i], other = edges.nodes[i ^ 1];
        if (node != other) neighbours_[ends_[node]++] = static_cast<std::int32_t>(other);
        if (i % (Index{1} << 20) == 0) runner.report(0);
    }
    runner.for_ranges(nodes, 1 << 14, [&](Index first, Index last) {
        std::int32_t* const all = neighbours_.data();
        for (Index node = first; node < last; ++node) {
            std::sort(all + firsts_[node], all + ends_[node]);
            ends_[node] = std::unique(all + firsts_[node], all + ends_[node]) - all;
        }
    });
}

Terrain::Terrain(GridView values, const std::vector<double>& spacing, const std::vector<int>& periodic_axes,
                 const std::int32_t* item_labels)
    : lattice(values.shape), labels(item_labels) {
    set_values(std::move(values));
    lattice.set_spacing(spacing);
    periodic = wrapping_axes(lattice, grid.shape.size(), periodic_axes);
}

void Terrain::set_values(GridView values) {
    check_one_channel(values.channels);
    grid = std::move(values);
    steps_ = lattice.arrange(strides_of(grid), 0);
}

Terrain::Terrain(const TableView& values, const EdgeView& edges, const std::uint8_t* mask,
                 const std::int32_t* item_labels, Runner& runner)
    : Terrain(grid_view(values.data, {1, values.rows}, values.columns), {}, {}, item_labels) {
    grid.mask = mask;
    graph.emplace(values.rows, edges, runner);
}

void Terrain::read_numbers(const Vec3& cell, Index count, double* numbers) const {
    with_type(grid.scalar, [&](auto type) {
        const auto* row = static_cast<const decltype(type)*>(grid.data) + dot(cell, steps_);
        if (steps_[0] == 1) return vectorized([&] { std::copy_n(row, count, numbers); });
        for (Index i = 0; i < count; ++i) numbers[i] = static_cast<double>(row[i * steps_[0]]);
    });
}

}  // namespace ddsfc::detail
