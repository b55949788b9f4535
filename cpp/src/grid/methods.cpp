#include "grid/methods.hpp"

#include "common/checks.hpp"

namespace ddsfc::detail {

const std::vector<MethodRow>& methods() {
    constexpr bool kJumps = true, kUnbroken = false, kLiteral = true;
    // clang-format off
    static const std::vector<MethodRow> table{
        {Method::regions, "regions", "merges regions of like value, in an unbroken curve",
         {"alpha", "start", "seed", "spacing", "scale"}, kUnbroken, 12, 4, &merge_regions},
        {Method::nested, "nested", "makes each feature one stretch, and jumps to do so",
         {"alpha", "labels", "periodic", "spacing", "scale"}, kJumps, 10, 1, &write_nested},
        {Method::terraces, "terraces", "shows each hill of one field as one hump, and jumps to do so",
         {"labels", "periodic", "spacing", "scale", "levels"}, kJumps, 3, 0, &write_terraces},
        {Method::mst, "mst", "the minimum spanning tree of Zhou, Johnson and Weiskopf 2021",
         {"alpha", "block_size", "start", "seed", "scale"}, kUnbroken, 40, 0, &grow_mst, kLiteral},
        {Method::context, "context", "mst with no position term, after Dafner, Cohen-Or and Matias 2000",
         {"start", "seed", "scale"}, kUnbroken, 40, 0, &grow_context_tree, kLiteral},
        {Method::hilbert, "hilbert", "Hilbert's curve", {"start"}, kUnbroken, 0, 0, &write_hilbert},
        {Method::morton, "morton", "Z order", {"start"}, kJumps, 0, 0, &write_morton},
        {Method::scanline, "scanline", "C order", {"start"}, kJumps, 0, 0, &write_scanline},
    };
    // clang-format on
    return table;
}

const MethodRow& row_of(Method method) {
    for (const MethodRow& row : methods()) {
        if (row.method == method) return row;
    }
    refuse("the method is unknown");
}

}  // namespace ddsfc::detail
