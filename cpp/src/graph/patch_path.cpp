#include "graph/patch_path.hpp"

#include "grid/methods.hpp"

namespace ddsfc::detail {

template <class Order>
PatchPaths<Order>::PatchPaths(const Lattice& lattice, int axes, int top_level)
    : paths_(std::size_t{24} * (top_level + 1)) {
    for (int level = 1; level <= top_level; ++level) {
        const Index side = Index{1} << level;
        const Lattice cube(std::vector<Index>(axes, side));
        const Box box{{}, cube.cells};
        std::vector<Index> hilbert(box.cells());
        Runner runner({1, {}});
        write_hilbert(cube, hilbert.data(), runner);
        const Vec3 exit = box.cell_at(hilbert.back());
        const auto along = static_cast<int>(std::max_element(exit.begin(), exit.end()) - exit.begin());

        for (int corner = 0; corner < 1 << axes; ++corner) {
            for (int axis = 0; axis < axes; ++axis) {
                for (const Index index : hilbert) {
                    Vec3 cell = box.cell_at(index);
                    std::swap(cell[along], cell[axis]);
                    for (int k = 0; k < axes; ++k)
                        cell[k] = (corner >> k & 1) != 0 ? side - 1 - cell[k] : cell[k];
                    paths_[(level * 8 + corner) * 3 + axis].push_back(
                        static_cast<Order>(dot(cell, lattice.cell_step)));
                }
            }
        }
    }
}

template class PatchPaths<std::int32_t>;
template class PatchPaths<std::int64_t>;

}  // namespace ddsfc::detail
