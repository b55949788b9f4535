#include "common/values.hpp"

namespace ddsfc::detail {

GridValues::GridValues(const GridView& grid) : grid_(grid), box_(grid_box(grid.shape)) {
    check_grid(grid);
    const std::vector<Index> strides = strides_of(grid);
    std::reverse_copy(strides.begin(), strides.end(), steps_.begin());
    with_type(grid.scalar, [&](auto type) {
        using T = decltype(type);
        read_ = [](const void* data, Index at) {
            return static_cast<double>(static_cast<const T*>(data)[at]);
        };
    });
}

}  // namespace ddsfc::detail
