#include "tree/order/routes.hpp"

#include <algorithm>

namespace ddsfc::detail::tree {
namespace {

std::vector<ChildOrder> list_orders(int children) {
    const auto apart = [](int a, int b) { return ((a ^ b) & ((a ^ b) - 1)) != 0; };
    std::vector<ChildOrder> orders;
    ChildOrder order{0, 1, 2, 3, 4, 5, 6, 7};
    const auto end = order.begin() + children;
    do {
        if (std::adjacent_find(order.begin(), end, apart) == end) orders.push_back(order);
    } while (std::next_permutation(order.begin(), end));
    return orders;
}

/// The routes for each set of filled children and each entry.
std::vector<std::vector<Route>> list_routes(int children) {
    const std::vector<ChildOrder>& orders = child_orders(children);
    std::vector<std::vector<Route>> table(std::size_t{8} << children);
    for (std::size_t filled = 1; filled < std::size_t{1} << children; ++filled) {
        for (std::size_t number = 0; number < orders.size(); ++number) {
            const ChildOrder& order = orders[number];
            Route route{static_cast<std::uint8_t>(number), order[children - 1], 0, {}};
            for (int i = 0; i < children; ++i) {
                if ((filled >> order[i] & 1) != 0) route.stops[route.stop_count++] = order[i];
            }
            std::vector<Route>& known = table[filled * 8 + order[0]];
            const auto same = [&](const Route& other) {
                return other.exit == route.exit && other.stops == route.stops;
            };
            if (std::none_of(known.begin(), known.end(), same)) known.push_back(route);
        }
    }
    return table;
}

/// 1, 2, 4 and 8 as 0 to 3.
int doublings(int children) { return std::min(children / 2, 3); }

}  // namespace

const std::vector<ChildOrder>& child_orders(int children) {
    static const std::array table{list_orders(1), list_orders(2), list_orders(4), list_orders(8)};
    return table[doublings(children)];
}

const std::vector<Route>& routes(int children, unsigned filled, int entry) {
    static const std::array table{list_routes(1), list_routes(2), list_routes(4), list_routes(8)};
    return table[doublings(children)][filled * 8 + entry];
}

}  // namespace ddsfc::detail::tree
