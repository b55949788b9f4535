// The space in which features move: a grid, whose axes may wrap around, or the positions of a graph's nodes.
#pragma once

#include <array>
#include <optional>

#include "ddsfc/features.hpp"

namespace ddsfc::detail::tracking {

/// A place or a displacement, in units of about one item. Axes that the space lacks are 0.
struct Point {
    std::array<double, 3> along{};

    double& operator[](std::size_t axis) { return along[axis]; }
    double operator[](std::size_t axis) const { return along[axis]; }
    Point operator+(const Point& b) const { return {{along[0] + b[0], along[1] + b[1], along[2] + b[2]}}; }
    Point operator-(const Point& b) const { return *this + b * -1; }
    Point operator*(double factor) const {
        return {{along[0] * factor, along[1] * factor, along[2] * factor}};
    }
    double squared() const { return along[0] * along[0] + along[1] * along[1] + along[2] * along[2]; }
};

/// A k-d tree that finds the points nearest to any place, also across periodic seams.
class PointSearch {
public:
    /// `periods` is 0 for an axis that does not wrap. On the others, the points lie from 0 to the period.
    PointSearch(const std::vector<Point>& points, const Point& periods);

    /// The numbers of up to `count` points, the nearest first.
    std::vector<Index> nearest(const Point& place, std::size_t count) const;

private:
    struct Node {
        Point point;
        Index number;
        int axis;  ///< Along which it parts the nodes before it from those after it.
    };
    using Found = std::vector<std::pair<double, Index>>;  ///< Squared distances and numbers, sorted.

    void build(Index begin, Index end);
    void search(Index begin, Index end, const Point& place, std::size_t count, Found& found) const;

    std::vector<Node> nodes_;
    Point periods_;
};

class Space {
public:
    /// The arguments must be valid.
    Space(const std::vector<Index>& shape, const std::vector<double>& spacing,
          const std::vector<int>& periodic);
    Space(Index nodes, const TableView& positions);

    /// The shape of a step, which for a graph is one row.
    const std::vector<Index>& shape() const { return shape_; }
    /// The number of coordinates, which is 0 for a graph without positions.
    Index axes() const { return axes_; }
    const Point& periods() const { return periods_; }
    /// The extent of one item along each axis.
    const Point& item_size() const { return item_size_; }

    Point place_of(Index item) const;
    /// The item that lies `shift` away from `item`, or -1 if that is outside the grid.
    Index moved(Index item, const Point& shift) const;
    /// The shortest displacement between two places, which may cross a seam.
    Point offset(const Point& from, const Point& to) const;
    /// A place or a displacement in the caller's terms: indices, or the unit of the positions.
    double in_caller_units(const Point& shift, int axis) const {
        return shift[axis] / item_size_[axis] * unit_;
    }

private:
    std::vector<Index> shape_;
    Index axes_;
    Point item_size_{{1, 1, 1}}, periods_;
    double unit_ = 1;  ///< For a graph: the usual distance between neighbouring nodes.
    std::vector<Point> positions_;
    std::optional<PointSearch> nodes_;
};

/// The place moved by whole periods to lie from 0 to the period, on the axes that have one.
Point wrapped(Point place, const Point& periods);

}  // namespace ddsfc::detail::tracking
