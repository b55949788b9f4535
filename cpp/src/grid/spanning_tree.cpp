#include "grid/spanning_tree.hpp"

namespace ddsfc::detail {

Links spanning_tree(Method method, const Field& field, const Lattice& lattice, const CurveOptions& options,
                    const Vec3& start, Runner& runner) {
    if (method == Method::regions) return merge_regions(field, lattice, options.alpha, runner);
    std::array<double, 3> block_size{};
    Vec3 root{};
    for (int axis = 0; axis < 3; ++axis) {
        const auto side = static_cast<double>(lattice.cells[axis]);
        block_size[axis] = options.block_size.empty()
                               ? side / 4
                               : static_cast<double>(lattice.arrange(options.block_size, 1)[axis]);
        root[axis] = std::min(start[axis] / 2, lattice.full[axis] - 1);
    }
    const double alpha = method == Method::context ? 0 : options.alpha;
    return grow_prim_tree(field, lattice, alpha, block_size, root, runner);
}

}  // namespace ddsfc::detail
