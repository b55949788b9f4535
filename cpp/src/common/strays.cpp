#include "common/strays.hpp"

#include <algorithm>

#include "common/values.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kSampledRows = 1024;
constexpr double kGapOfFew = 16, kGapOfMany = 1e4;

/// A quantile of `of(row)` among evenly spaced rows.
template <class Of>
double sampled_quantile(Index rows, double share, const Of& of) {
    std::vector<double> sample;
    for (Index row = 0; row < rows; row += (rows / kSampledRows) | 1) sample.push_back(of(row));
    const auto nth = sample.begin() + static_cast<Index>(share * static_cast<double>(sample.size() - 1));
    std::nth_element(sample.begin(), nth, sample.end());
    return *nth;
}

std::vector<Index> find_strays(const TableView& positions) {
    const Index rows = positions.rows, axes = positions.columns;
    if (rows < 10) return {};
    std::vector<double> centre(axes);
    for (Index k = 0; k < axes; ++k)
        centre[k] = sampled_quantile(rows, 0.5, [&](Index row) { return positions.data[row * axes + k]; });
    const auto distance = [&](Index row) {  // It is halved, so that it cannot overflow.
        double farthest = 0;
        for (Index k = 0; k < axes; ++k)
            farthest = std::max(farthest, std::abs(positions.data[row * axes + k] / 2 - centre[k] / 2));
        return farthest;
    };

    // Only the points beyond the narrower gap are sorted, and ordinary data has none.
    const double limit = kGapOfFew * sampled_quantile(rows, 0.8, distance);
    double inner = 0;
    std::vector<std::pair<double, Index>> outer;
    for (Index row = 0; row < rows; ++row) {
        const double own = distance(row);
        if (own > limit) {
            outer.emplace_back(own, row);
        } else {
            inner = std::max(inner, own);
        }
    }
    std::sort(outer.begin(), outer.end());
    const Index few = rows < 100 ? 0 : std::max<Index>(rows / 1000, 1);
    auto first = outer.begin();
    for (; first != outer.end(); inner = first++->first) {
        const Index count = outer.end() - first;
        if (count <= rows / 10 && inner > 0 && first->first > inner * (count <= few ? kGapOfFew : kGapOfMany))
            break;
    }
    std::vector<Index> strays;
    for (; first != outer.end(); ++first) strays.push_back(first->second);
    std::sort(strays.begin(), strays.end());
    return strays;
}

}  // namespace

WithoutStrays::WithoutStrays(const TableView& positions)
    : given_(positions), strays_(find_strays(positions)) {
    if (strays_.empty()) return;
    const Index axes = positions.columns;
    moved_.assign(positions.data, positions.data + positions.rows * axes);
    std::vector<Range> box(axes);
    for (Index row = 0; row < positions.rows; ++row) {
        if (std::binary_search(strays_.begin(), strays_.end(), row)) continue;
        for (Index k = 0; k < axes; ++k) box[k].add(moved_[row * axes + k]);
    }
    for (const Index row : strays_) {
        for (Index k = 0; k < axes; ++k)
            moved_[row * axes + k] = std::clamp(moved_[row * axes + k], box[k].low, box[k].high);
    }
}

}  // namespace ddsfc::detail
