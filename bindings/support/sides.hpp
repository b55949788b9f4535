// Python's indices and sides, which come in C order, as the core's three with x first.
#pragma once

#include "common/box.hpp"

namespace ddsfc::bindings {

/// An image's z is `padding`.
inline detail::Vec3 to_vec3(const std::vector<Index>& numbers, Index padding) {
    if (numbers.size() != 2 && numbers.size() != 3) detail::refuse("a grid must have 2 or 3 axes");
    detail::Vec3 result{0, 0, padding};
    std::copy(numbers.rbegin(), numbers.rend(), result.begin());
    return result;
}

}  // namespace ddsfc::bindings
