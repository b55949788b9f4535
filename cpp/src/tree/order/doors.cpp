#include "tree/order/doors.hpp"

namespace ddsfc::detail::tree {

Orientation orient(const Nodes& tree, const Walk& walk) {
    // Dynamic programming, with the entry door as the state.
    std::array<Index, 2> mismatches{};
    std::array<Door, 2> exits{};
    std::vector<std::array<std::uint8_t, 2>> previous(walk.size());
    for (std::size_t place = 0; place < walk.size(); ++place) {
        const Box32 box = tree.box(walk[place]);
        const std::array doors{door_of(box, 0), door_of(box, 1)};
        const std::array<Index, 2> before = mismatches;
        for (int entry = 0; entry < 2 && place > 0; ++entry) {
            const auto after = [&](int last) {
                return before[last] + (fit(exits[last], doors[entry]) ? 0 : 1);
            };
            previous[place][entry] = after(1) < after(0) ? 1 : 0;
            mismatches[entry] = after(previous[place][entry]);
        }
        exits = {doors[1], doors[0]};
    }

    std::uint8_t entry = mismatches[1] < mismatches[0] ? 1 : 0;
    Orientation result{std::vector<std::uint8_t>(walk.size()), mismatches[entry]};
    for (std::size_t place = walk.size(); place-- > 0; entry = previous[place][entry])
        result.entries[place] = entry;
    return result;
}

}  // namespace ddsfc::detail::tree
