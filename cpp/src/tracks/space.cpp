#include "tracks/space.hpp"

#include <algorithm>
#include <cmath>

namespace ddsfc::detail::tracking {

Point wrapped(Point place, const Point& periods) {
    for (int axis = 0; axis < 3; ++axis) {
        if (periods[axis] > 0) place[axis] -= periods[axis] * std::floor(place[axis] / periods[axis]);
    }
    return place;
}

PointSearch::PointSearch(const std::vector<Point>& points, const Point& periods) : periods_(periods) {
    for (const Point& point : points) nodes_.push_back({point, static_cast<Index>(nodes_.size()), 0});
    build(0, static_cast<Index>(nodes_.size()));
}

void PointSearch::build(Index begin, Index end) {  // NOLINT(misc-no-recursion): each call halves the range.
    if (end - begin < 2) return;
    const auto first = nodes_.begin() + begin, last = nodes_.begin() + end;
    const auto by = [](int axis) {
        return [axis](const Node& a, const Node& b) {
            return std::pair(a.point[axis], a.number) < std::pair(b.point[axis], b.number);
        };
    };
    Point widths;
    for (int axis = 0; axis < 3; ++axis) {
        const auto [low, high] = std::minmax_element(first, last, by(axis));
        widths[axis] = high->point[axis] - low->point[axis];
    }
    const auto axis =
        static_cast<int>(std::max_element(widths.along.begin(), widths.along.end()) - widths.along.begin());
    const Index middle = (begin + end) / 2;
    std::nth_element(first, nodes_.begin() + middle, last, by(axis));
    nodes_[middle].axis = axis;
    build(begin, middle);
    build(middle + 1, end);
}

// NOLINTNEXTLINE(misc-no-recursion): each call halves the range.
void PointSearch::search(Index begin, Index end, const Point& place, std::size_t count, Found& found) const {
    if (begin == end) return;
    const Index middle = (begin + end) / 2;
    const Node& node = nodes_[middle];
    const std::pair entry((node.point - place).squared(), node.number);
    found.insert(std::upper_bound(found.begin(), found.end(), entry), entry);
    if (found.size() > count) found.pop_back();
    const double beyond = place[node.axis] - node.point[node.axis];
    search(beyond < 0 ? begin : middle + 1, beyond < 0 ? middle : end, place, count, found);
    if (found.size() < count || beyond * beyond < found.back().first)
        search(beyond < 0 ? middle + 1 : begin, beyond < 0 ? end : middle, place, count, found);
}

std::vector<Index> PointSearch::nearest(const Point& place, std::size_t count) const {
    // Along a periodic axis, the search is repeated from the place's copy beyond the nearer seam.
    std::vector<Point> copies{wrapped(place, periods_)};
    for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t i = 0, before = copies.size(); periods_[axis] > 0 && i < before; ++i) {
            Point copy = copies[i];
            copy[axis] += 2 * copy[axis] < periods_[axis] ? periods_[axis] : -periods_[axis];
            copies.push_back(copy);
        }
    }
    Found all;
    for (const Point& copy : copies) {
        Found found;
        search(0, static_cast<Index>(nodes_.size()), copy, count, found);
        all.insert(all.end(), found.begin(), found.end());
    }
    std::sort(all.begin(), all.end());
    std::vector<Index> numbers;
    for (const auto& entry : all) {
        if (numbers.size() < count &&
            std::find(numbers.begin(), numbers.end(), entry.second) == numbers.end())
            numbers.push_back(entry.second);
    }
    return numbers;
}

Space::Space(const std::vector<Index>& shape, const std::vector<double>& spacing,
             const std::vector<int>& periodic)
    : shape_(shape), axes_(static_cast<Index>(shape.size())) {
    for (std::size_t axis = 0; axis < spacing.size(); ++axis)
        item_size_[axis] = std::max(spacing[axis] / *std::max_element(spacing.begin(), spacing.end()), 1e-6);
    for (const int axis : periodic) periods_[axis] = static_cast<double>(shape[axis]) * item_size_[axis];
}

Space::Space(Index nodes, const TableView& positions)
    : shape_{1, nodes}, axes_(positions.data == nullptr ? 0 : positions.columns), positions_(nodes) {
    if (axes_ == 0) return;
    double reach = 1e-300;
    for (Index i = 0; i < nodes * axes_; ++i) reach = std::max(reach, std::abs(positions.data[i]));
    for (Index i = 0; i < nodes * axes_; ++i) positions_[i / axes_][i % axes_] = positions.data[i] / reach;
    nodes_.emplace(positions_, periods_);

    std::vector<double> gaps;
    for (Index node = 0; node < nodes; node += 1 + nodes / 256) {
        const Point& other = positions_[nodes_->nearest(positions_[node], 2).back()];
        gaps.push_back(std::sqrt((other - positions_[node]).squared()));
    }
    std::sort(gaps.begin(), gaps.end());
    const double gap = std::max(gaps[gaps.size() / 2], 1e-12);
    unit_ = gap * reach;
    for (Point& position : positions_) position = position * (1 / gap);
    nodes_.emplace(positions_, periods_);
}

Point Space::place_of(Index item) const {
    if (!positions_.empty()) return positions_[item];
    Point place;
    for (Index axis = axes_; axis-- > 0; item /= shape_[axis])
        place[axis] = static_cast<double>(item % shape_[axis]) * item_size_[axis];
    return place;
}

Index Space::moved(Index item, const Point& shift) const {
    if (shift.squared() == 0) return item;
    if (!std::isfinite(shift.squared())) return -1;
    if (nodes_) return nodes_->nearest(positions_[item] + shift, 1).front();
    const Point place = wrapped(place_of(item) + shift + item_size_ * 0.5, periods_);
    Index found = 0;
    for (Index axis = 0; axis < axes_; ++axis) {
        const double index = place[axis] / item_size_[axis];
        if (!(index >= 0 && index < static_cast<double>(shape_[axis]))) return -1;
        found = found * shape_[axis] + static_cast<Index>(index);
    }
    return found;
}

Point Space::offset(const Point& from, const Point& to) const {
    return wrapped(to - from + periods_ * 0.5, periods_) - periods_ * 0.5;
}

}  // namespace ddsfc::detail::tracking
