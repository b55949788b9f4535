// A loop whose counter is a compile-time constant in each turn.
#pragma once

#include <type_traits>
#include <utility>

namespace ddsfc::detail {

template <class Body, int... kTurns>
void unroll(const Body& body, std::integer_sequence<int, kTurns...> /*turns*/) {
    (body(std::integral_constant<int, kTurns>{}), ...);
}

template <int kCount, class Body>
void unroll(const Body& body) {
    unroll(body, std::make_integer_sequence<int, kCount>{});
}

}  // namespace ddsfc::detail
