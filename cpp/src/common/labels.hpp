// The caller's labels, which may be any whole numbers, as classes that are numbered from 0.
#pragma once

#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail {

/// For each of `count` contiguous labels, its place among those in use, in rising order. `kept` is null or
/// has a byte for each; where that is 0, the label is not read and the class is 0. Throws if a label is not
/// whole.
template <class T>
std::vector<std::int32_t> label_classes(const T* labels, Index count, const std::uint8_t* kept) {
    // Labels come in runs, and sorting only the first of each is far cheaper than sorting all.
    std::vector<T> used;
    for (Index i = 0; i < count; ++i) {
        if ((kept != nullptr && kept[i] == 0) || (!used.empty() && used.back() == labels[i])) continue;
        const auto label = static_cast<double>(labels[i]);
        if (!is_number(label) || label != std::floor(label))
            refuse("labels must be whole numbers, got " + quote(label, sizeof(T) < 8 ? 8 : 15));
        used.push_back(labels[i]);
    }
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    std::vector<std::int32_t> classes(count);
    auto latest = used.begin();
    for (Index i = 0; i < count; ++i) {
        if (kept != nullptr && kept[i] == 0) continue;
        if (*latest != labels[i]) latest = std::lower_bound(used.begin(), used.end(), labels[i]);
        classes[i] = static_cast<std::int32_t>(latest - used.begin());
    }
    return classes;
}

/// An upper bound on the connected parts of equal label among a grid's kept cells: the number of such cells
/// that have no neighbour of their part before them along any axis. `kept` and `labels` may be null.
inline Index most_parts(const Box32& grid, const std::uint8_t* kept, const std::int32_t* labels) {
    if (kept == nullptr && labels == nullptr) return 1;
    const Vec3 steps{1, grid.sides[0], Index{grid.sides[0]} * grid.sides[1]};
    const auto label = [&](Index cell) {
        return kept != nullptr && kept[cell] == 0 ? -1 : labels != nullptr ? labels[cell] : 0;
    };
    Index parts = 0, index = 0;
    for_each_cell(grid, [&](const Cell& cell) {
        const std::int32_t own = label(index);
        const auto continues = [&](int axis) { return cell[axis] > 0 && label(index - steps[axis]) == own; };
        parts += Index{own >= 0 && !continues(0) && !continues(1) && !continues(2)};
        ++index;
    });
    return parts;
}

}  // namespace ddsfc::detail
