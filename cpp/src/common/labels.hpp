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

}  // namespace ddsfc::detail
