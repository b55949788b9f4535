#include "tree/ports.hpp"

namespace ddsfc::detail::tree {

Orientation orient(const Nodes& tree, const Walk& walk) {
    // Dynamic programming, with the entry port as the state.
    std::array<Index, 2> misfits{};
    std::array<Port, 2> exits{};
    std::vector<std::array<std::uint8_t, 2>> previous(walk.size());
    for (std::size_t place = 0; place < walk.size(); ++place) {
        const Box box = tree.box(walk[place]);
        const std::array ports{port_of(box, 0), port_of(box, 1)};
        const std::array<Index, 2> before = misfits;
        for (int entry = 0; entry < 2 && place > 0; ++entry) {
            const auto after = [&](int last) {
                return before[last] + (fit(exits[last], ports[entry]) ? 0 : 1);
            };
            previous[place][entry] = after(1) < after(0) ? 1 : 0;
            misfits[entry] = after(previous[place][entry]);
        }
        exits = {ports[1], ports[0]};
    }

    std::uint8_t entry = misfits[1] < misfits[0] ? 1 : 0;
    Orientation result{std::vector<std::uint8_t>(walk.size()), misfits[entry]};
    for (std::size_t place = walk.size(); place-- > 0; entry = previous[place][entry])
        result.entries[place] = entry;
    return result;
}

}  // namespace ddsfc::detail::tree
