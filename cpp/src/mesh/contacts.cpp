// Finding the cells that meet at hanging nodes, or across an interface whose two sides do not match.
//
// Each side looks for larger ones around it in a hierarchy of bounding boxes. Two sides are in contact if
// they lie on one line or in one plane, and no separating axis parts them there.
#include <limits>
#include <tuple>

#include "mesh/vector3.hpp"

namespace ddsfc::detail {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
/// The least cosine between two sides in contact.
constexpr double kParallel = 0.95;
/// The share of the narrower side by which two flat sides must overlap. Less is a touch at an edge or corner.
constexpr double kLeastOverlap = 0.01;
/// Refinement puts new nodes on a curved geometry, and so beside the coarse side. A side that starts at a
/// corner of a clearly larger one may therefore leave it by this share of its own size.
constexpr double kCurvature = 0.2;
constexpr double kClearlySmaller = 0.75;
constexpr Index kLeafSize = 8;
/// The most boxes that one side visits, so that a heap of crossing cells does not take quadratic time.
constexpr int kMostVisits = 512;

/// The bounding box of one side or of several.
struct Bounds {
    Vector3 low{{kInfinity, kInfinity, kInfinity}}, high{{-kInfinity, -kInfinity, -kInfinity}};

    void include(const Vector3& point, double margin = 0) {
        for (int axis = 0; axis < 3; ++axis) {
            low.along[axis] = std::min(low.along[axis], point.along[axis] - margin);
            high.along[axis] = std::max(high.along[axis], point.along[axis] + margin);
        }
    }

    bool meets(const Bounds& other) const {
        for (int axis = 0; axis < 3; ++axis) {
            if (low.along[axis] > other.high.along[axis] || other.low.along[axis] > high.along[axis]) {
                return false;
            }
        }
        return true;
    }
};

struct Side {
    Index number;
    Bounds bounds;
    Vector3 direction;  ///< The unit vector along a segment, or a polygon's unit normal.
    double size;        ///< A segment's length, or the root of a polygon's area.
    double tolerance;
};

/// A binary tree over the sides, in which node i has the children 2i and 2i + 1.
class SideTree {
public:
    explicit SideTree(std::vector<Side> sides)
        : sides_(std::move(sides)), nodes_(4 * (sides_.size() / kLeafSize + 1)) {
        build(1, 0, static_cast<Index>(sides_.size()));
    }

    const std::vector<Side>& sides() const { return sides_; }

    /// Calls `visit` with each side that is larger than `side` and whose box meets its box.
    template <class Visit>
    void for_larger(const Side& side, const Visit& visit) const {
        int visits = 0;
        search(1, 0, static_cast<Index>(sides_.size()), side, visit, visits);
    }

private:
    struct Node {
        Bounds bounds;
        double largest = 0;
    };

    void build(Index number, Index begin, Index end) {
        Node& node = nodes_[number];
        Bounds corners;
        for (Index i = begin; i < end; ++i) {
            node.bounds.include(sides_[i].bounds.low);
            node.bounds.include(sides_[i].bounds.high);
            node.largest = std::max(node.largest, sides_[i].size);
            corners.include(sides_[i].bounds.low);
        }
        if (end - begin <= kLeafSize) return;
        const auto widths = (corners.high - corners.low).along;
        const auto axis = std::max_element(widths.begin(), widths.end()) - widths.begin();
        const Index middle = (begin + end) / 2;
        std::nth_element(sides_.begin() + begin, sides_.begin() + middle, sides_.begin() + end,
                         [axis](const Side& a, const Side& b) {
                             return std::tie(a.bounds.low.along[axis], a.number) <
                                    std::tie(b.bounds.low.along[axis], b.number);
                         });
        build(2 * number, begin, middle);
        build(2 * number + 1, middle, end);
    }

    template <class Visit>
    void search(Index number, Index begin, Index end, const Side& side, const Visit& visit,
                int& visits) const {
        const Node& node = nodes_[number];
        if (node.largest < side.size || !node.bounds.meets(side.bounds) || ++visits > kMostVisits) return;
        if (end - begin > kLeafSize) {
            search(2 * number, begin, (begin + end) / 2, side, visit, visits);
            search(2 * number + 1, (begin + end) / 2, end, side, visit, visits);
            return;
        }
        for (Index i = begin; i < end; ++i) {
            const Side& other = sides_[i];
            const bool is_larger = std::tie(other.size, other.number) > std::tie(side.size, side.number);
            if (is_larger && other.bounds.meets(side.bounds)) visit(other);
        }
    }

    std::vector<Side> sides_;
    std::vector<Node> nodes_;
};

/// The sides that have a finite size above 0.
std::vector<Side> measured(const TableView& vertices, const double* tolerance, const Facets& facets) {
    std::vector<Side> sides;
    for (Index number = 0; number < facets.count; ++number) {
        const Facet facet(vertices, facets, number);
        const Vector3 extent = facet.extent();
        const double size = length(extent);
        if (!(size > 0 && std::isfinite(size))) continue;
        Side side{number, {}, extent * (1 / size), facet.size() == 2 ? size : std::sqrt(size), kInfinity};
        for (Index i = 0; i < facet.size(); ++i) {
            side.tolerance = std::min(side.tolerance, tolerance[facet.vertex(i)]);
        }
        for (Index i = 0; i < facet.size(); ++i) side.bounds.include(facet[i], side.tolerance);
        sides.push_back(side);
    }
    return sides;
}

/// Whether the projections of two sides on an axis overlap by at least `share` of the shorter.
bool overlap_along(const Vector3& axis, const Facet& a, const Facet& b, double share) {
    const auto project = [&](const Facet& facet) {
        std::pair range{kInfinity, -kInfinity};
        for (Index i = 0; i < facet.size(); ++i) {
            const double at = dot(facet[i] - a[0], axis);
            range = {std::min(range.first, at), std::max(range.second, at)};
        }
        return range;
    };
    const auto [a_low, a_high] = project(a);
    const auto [b_low, b_high] = project(b);
    const double overlap = std::min(a_high, b_high) - std::max(a_low, b_low);
    return overlap >= share * std::min(a_high - a_low, b_high - b_low);
}

/// Whether `small` is within `distance` of the line or plane of `large`, and overlaps it there by `share`.
bool lies_on(const Facet& small, const Facet& large, const Vector3& direction, double distance,
             double share) {
    const bool are_segments = large.size() == 2;
    const Vector3 centre = large.centre();
    for (Index i = 0; i < small.size(); ++i) {
        const Vector3 offset = small[i] - centre;
        const double away = are_segments ? length(cross(offset, direction)) : dot(offset, direction);
        if (std::abs(away) > distance) return false;
    }
    if (are_segments) return overlap_along(direction, small, large, share);
    for (const Facet& facet : {small, large}) {
        for (Index i = 0; i < facet.size(); ++i) {
            if (!overlap_along(cross(facet[i + 1] - facet[i], direction), small, large, share)) return false;
        }
    }
    return true;
}

/// The vertex of each side that is nearest to a vertex of the other.
std::pair<Index, Index> nearest_corners(const Facet& a, const Facet& b) {
    std::pair nearest{a.vertex(0), b.vertex(0)};
    double least = kInfinity;
    for (Index i = 0; i < a.size(); ++i) {
        for (Index j = 0; j < b.size(); ++j) {
            const Vector3 offset = a[i] - b[j];
            if (dot(offset, offset) >= least) continue;
            least = dot(offset, offset);
            nearest = {a.vertex(i), b.vertex(j)};
        }
    }
    return nearest;
}

}  // namespace

std::vector<Index> find_contacts(const TableView& vertices, const double* tolerance, const Facets& sides,
                                 Runner& runner) {
    const SideTree tree(measured(vertices, tolerance, sides));
    std::vector<Index> contacts;
    Index done = 0;
    for (const Side& side : tree.sides()) {
        if (++done % (1 << 10) == 0) runner.report(done, sides.count);
        const Facet small(vertices, sides, side.number);
        tree.for_larger(side, [&](const Side& other) {
            const Index cell = sides.cells[side.number], other_cell = sides.cells[other.number];
            if (cell == other_cell || std::abs(dot(side.direction, other.direction)) < kParallel) return;
            const Facet large(vertices, sides, other.number);
            const double distance = std::min(side.tolerance, other.tolerance);
            if (other.size - side.size <= distance && length(small.centre() - large.centre()) <= distance)
                return;
            const auto [corner, other_corner] = nearest_corners(small, large);
            const bool is_refinement = corner == other_corner && side.size < kClearlySmaller * other.size;
            if (lies_on(small, large, other.direction, distance, kLeastOverlap) ||
                (is_refinement && lies_on(small, large, other.direction, kCurvature * side.size, 0.5))) {
                contacts.insert(contacts.end(), {cell, other_cell, corner, other_corner});
            }
        });
    }
    return contacts;
}

}  // namespace ddsfc::detail
