#include "graph/neighbours.hpp"

#include <numeric>
#include <queue>
#include <tuple>

namespace ddsfc::detail {
namespace {

constexpr Index kLeafSize = 16;
constexpr Index kTaskPoints = Index{1} << 13;
constexpr Index kMostExactAxes = 6;
/// A search that need not be exact looks at this many leaves.
constexpr Index kMostLeaves = 64;

/// The largest power of two below the run's length, from its beginning.
Index middle_of(Index begin, Index end) {
    Index half = kLeafSize;
    while (2 * half < end - begin) half *= 2;
    return begin + half;
}

}  // namespace

KdTree::KdTree(const TableView& positions, Runner& runner)
    : axes_(positions.columns),
      points_(positions.data, positions.data + positions.rows * axes_),
      order_(positions.rows),
      cuts_(positions.rows / kLeafSize + 1) {
    std::iota(order_.begin(), order_.end(), 0);
    double reach = std::numeric_limits<double>::min();
    for (std::size_t i = 0; i < points_.size(); ++i) {
        points_[i] = points_[i] / 2 - positions.data[i % axes_] / 2;
        reach = std::max(reach, std::abs(points_[i]));
    }
    for (double& coordinate : points_) coordinate /= reach;

    // Long runs are cut level by level, and short ones all the way down in one task.
    std::vector<std::array<Index, 2>> runs{{0, positions.rows}};
    while (!runs.empty()) {
        std::vector<std::vector<std::array<Index, 2>>> parts(runs.size());
        runner.part(0.05).for_each(static_cast<Index>(runs.size()), [&](Index i, int) {
            std::vector<std::pair<double, RegionId>> keys;
            std::vector<double> moved;
            std::vector<std::array<Index, 2>> open{runs[i]};
            while (!open.empty()) {
                const auto [begin, end] = open.back();
                open.pop_back();
                if (end - begin <= kLeafSize) continue;
                const Index middle = cut(begin, end, keys, moved);
                auto& next = end - begin > kTaskPoints ? parts[i] : open;
                next.insert(next.end(), {{begin, middle}, {middle, end}});
            }
        });
        runs.clear();
        for (const auto& two : parts) runs.insert(runs.end(), two.begin(), two.end());
    }
}

/// Points keep their order within each part, so the result does not depend on how a library selects.
Index KdTree::cut(Index begin, Index end, std::vector<std::pair<double, RegionId>>& keys,
                  std::vector<double>& moved) {
    Index axis = 0;
    double widest = -1;
    const Index stride = std::max<Index>((end - begin) / 256, 1);
    for (Index k = 0; k < axes_; ++k) {
        double low = 1, high = -1;
        for (Index i = begin; i < end; i += stride)
            low = std::min(low, at(i)[k]), high = std::max(high, at(i)[k]);
        if (high - low > widest) widest = high - low, axis = k;
    }
    const Index middle = middle_of(begin, end);
    keys.resize(end - begin);
    for (Index i = begin; i < end; ++i) keys[i - begin] = {at(i)[axis], order_[i]};
    std::nth_element(keys.begin(), keys.begin() + (middle - begin), keys.end());
    const auto pivot = keys[middle - begin];
    cuts_[middle / kLeafSize] = {pivot.first, axis};

    for (Index i = begin; i < end; ++i) keys[i - begin] = {at(i)[axis], order_[i]};
    moved.assign(at(begin), at(begin) + (end - begin) * axes_);
    std::array next{begin, middle};
    for (Index i = 0; i < end - begin; ++i) {
        const Index place = next[keys[i] < pivot ? 0 : 1]++;
        order_[place] = keys[i].second;
        for (Index k = 0; k < axes_; ++k) points_[place * axes_ + k] = moved[i * axes_ + k];
    }
    return middle;
}

/// Finds the places of one point's nearest neighbours.
class KdTree::Search {
public:
    Search(const KdTree& tree, Index count) : tree_(tree), distances_(count) {}

    void run(Index place, RegionId* nearest) {
        start(place, nearest);
        descend(0, static_cast<Index>(tree_.order_.size()));
    }

    /// Looks at no more than kMostLeaves leaves, the nearest first (Beis and Lowe 1997), and only at the
    /// places that `accepts` takes.
    template <class Accepts>
    void run_limited(Index place, RegionId* nearest, const Accepts& accepts) {
        start(place, nearest);
        using Run = std::tuple<double, Index, Index>;  // A squared distance that no point of it is within.
        std::priority_queue<Run, std::vector<Run>, std::greater<>> open;
        open.emplace(0, 0, static_cast<Index>(tree_.order_.size()));
        for (Index leaves = 0; leaves < kMostLeaves && !open.empty(); ++leaves) {
            auto [bound, begin, end] = open.top();
            open.pop();
            if (bound >= distances_.back()) return;
            while (end - begin > kLeafSize) {
                const Index middle = middle_of(begin, end);
                const auto [position, axis] = tree_.cuts_[middle / kLeafSize];
                const double beyond = tree_.at(place)[axis] - position;
                const bool second_first = beyond == 0 ? place >= middle : beyond > 0;
                open.emplace(std::max(bound, beyond * beyond), second_first ? begin : middle,
                             second_first ? middle : end);
                (second_first ? begin : end) = middle;
            }
            scan(begin, end, accepts);
        }
    }

private:
    void start(Index place, RegionId* nearest) {
        place_ = place;
        nearest_ = nearest;
        std::fill(distances_.begin(), distances_.end(), std::numeric_limits<double>::infinity());
    }

    template <class Accepts>
    void scan(Index begin, Index end, const Accepts& accepts) {
        const double* point = tree_.at(place_);
        for (Index other = begin; other < end; ++other) {
            double squares = 0;
            for (Index k = 0; k < tree_.axes_; ++k) {
                squares += (point[k] - tree_.at(other)[k]) * (point[k] - tree_.at(other)[k]);
            }
            if (squares < distances_.back() && other != place_ && accepts(other)) insert(other, squares);
        }
    }

    void descend(Index begin, Index end) {  // NOLINT(misc-no-recursion): at most 28 deep.
        const double* point = tree_.at(place_);
        if (end - begin <= kLeafSize) return scan(begin, end, [](Index) { return true; });
        const Index middle = middle_of(begin, end);
        const auto [position, axis] = tree_.cuts_[middle / kLeafSize];
        const double beyond = point[axis] - position;
        const bool second_first = beyond == 0 ? place_ >= middle : beyond > 0;
        descend(second_first ? middle : begin, second_first ? end : middle);
        if (beyond * beyond < distances_.back())
            descend(second_first ? begin : middle, second_first ? middle : end);
    }

    void insert(Index other, double squares) {
        std::size_t i = distances_.size() - 1;
        for (; i > 0 && distances_[i - 1] > squares; --i) {
            distances_[i] = distances_[i - 1];
            nearest_[i] = nearest_[i - 1];
        }
        distances_[i] = squares;
        nearest_[i] = static_cast<RegionId>(other);
    }

    const KdTree& tree_;
    std::vector<double> distances_;  ///< Squared, in rising order.
    RegionId* nearest_ = nullptr;
    Index place_ = 0;
};

std::vector<RegionId> KdTree::nearest(int wanted, Runner& runner) const {
    const auto points = static_cast<Index>(order_.size());
    const Index count = std::min<Index>(wanted, points - 1);
    if (count < 1) return {};
    std::vector<RegionId> nearest(points * count);
    runner.for_ranges(points, std::max<Index>(kTaskPoints / axes_ / axes_, 1), [&](Index begin, Index end) {
        Search search(*this, count);
        for (Index place = begin; place < end; ++place) {
            if (axes_ <= kMostExactAxes) {
                search.run(place, &nearest[place * count]);
            } else {
                search.run_limited(place, &nearest[place * count], [](Index) { return true; });
            }
        }
    });
    return nearest;
}

Index KdTree::nearest_where(Index place, const std::function<bool(Index)>& accepts) const {
    RegionId found = kNoRegion;
    Search(*this, 1).run_limited(place, &found, accepts);
    return found == kNoRegion ? -1 : Index{found};
}

std::vector<std::array<RegionId, 2>> KdTree::pairs_of(const std::vector<RegionId>& nearest) const {
    const auto points = static_cast<Index>(order_.size());
    const Index count = static_cast<Index>(nearest.size()) / points;
    std::vector<std::array<RegionId, 2>> pairs;
    for (Index i = 0; i < points * count; ++i) {
        const Index place = i / count;
        const RegionId* theirs = &nearest[nearest[i] * count];
        if (nearest[i] < place && std::find(theirs, theirs + count, place) != theirs + count) continue;
        const auto [low, high] = std::minmax(order_[place], order_[nearest[i]]);
        pairs.push_back({low, high});
    }
    return pairs;
}

}  // namespace ddsfc::detail
