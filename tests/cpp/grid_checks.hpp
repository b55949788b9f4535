// What the tests of grid curves share.
#pragma once

#include <cmath>
#include <cstdlib>
#include <random>
#include <vector>

#include "ddsfc/grid.hpp"

namespace check {

using Shape = std::vector<ddsfc::Index>;

inline ddsfc::Index cells_of(const Shape& shape) {
    ddsfc::Index cells = 1;
    for (const ddsfc::Index side : shape) cells *= side;
    return cells;
}

/// Noise, with constant stretches in between.
inline std::vector<float> patchy_noise(ddsfc::Index count, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<float> values(count);
    for (ddsfc::Index i = 0; i < count; ++i) {
        values[i] = 3 * i / count == 1 ? 0 : static_cast<float>(random() % 1000);
    }
    return values;
}

/// Every cell once, and every step across a face.
inline bool is_hamiltonian(const std::vector<ddsfc::Index>& order, const Shape& shape) {
    std::vector<bool> seen(cells_of(shape));
    if (order.size() != seen.size()) return false;
    for (std::size_t i = 0; i < order.size(); ++i) {
        if (order[i] < 0 || order[i] >= cells_of(shape) || seen[order[i]]) return false;
        seen[order[i]] = true;
        if (i == 0) continue;
        ddsfc::Index distance = 0;
        ddsfc::Index stride = 1;
        for (auto side = shape.rbegin(); side != shape.rend(); stride *= *side++) {
            distance += std::abs(order[i] / stride % *side - order[i - 1] / stride % *side);
        }
        if (distance != 1) return false;
    }
    return true;
}

inline ddsfc::CurveOptions with_method(ddsfc::Method method) {
    ddsfc::CurveOptions options;
    options.method = method;
    return options;
}

}  // namespace check
