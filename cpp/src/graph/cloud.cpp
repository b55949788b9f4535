// Each point is joined to its nearest few. That fails where the points are much denser in some directions
// than in others, so three kinds of edge are added, of which an evenly scattered cloud gets none:
//
// 1. Copies of one position count as a single point, and are chained to it.
// 2. A point whose neighbours all lie on one scan line, or in one slice, is joined to the next on each side.
// 3. If most points are then still in tiny clumps, as positions with jitter are, near clumps are joined.
#include "graph/cloud.hpp"

#include <numeric>

#include "common/strays.hpp"
#include "regions/tuning.hpp"

namespace ddsfc::detail {
namespace {

using Pairs = std::vector<std::array<RegionId, 2>>;
using Offset = std::array<double, 3>;

constexpr Index kTaskPoints = 1024;
/// A neighbour lies in a line or a plane if at most this share of the neighbourhood's squared radius is
/// across it.
constexpr double kMostAcross = 0.04;
/// The search looks at the points with this share of their squared distance across the line or plane.
constexpr double kCone = 0.5;
/// The nearest of them must lie straight across. One at the cone's rim is only a bend of the same line.
constexpr double kStraight = 0.8;
constexpr Index kLargestClump = 64;

double dot(const Offset& a, const Offset& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// For each of `count` points, the lowest point of its connected part.
std::vector<RegionId> parts_of(Index count, const Pairs& pairs) {
    std::vector<RegionId> parts(count);
    std::iota(parts.begin(), parts.end(), 0);
    const auto root = [&](RegionId point) {
        while (parts[point] != point) point = parts[point] = parts[parts[point]];
        return point;
    };
    for (const auto& pair : pairs) {
        const RegionId a = root(pair[0]), b = root(pair[1]);
        parts[std::max(a, b)] = std::min(a, b);
    }
    for (RegionId& part : parts) part = parts[part];
    return parts;
}

std::vector<double> rows_of(const TableView& table, const std::vector<RegionId>& rows) {
    std::vector<double> chosen;
    for (const RegionId row : rows)
        chosen.insert(chosen.end(), table.data + row * table.columns, table.data + (row + 1) * table.columns);
    return chosen;
}

/// The line or plane that a point's neighbours span, if they span no more.
class Span {
public:
    /// Takes the offset that lies farthest across the span so far, until all are nearly within it.
    explicit Span(const std::vector<Offset>& offsets) {
        for (double radius = 0; ndim_ < 3; ++ndim_) {
            Offset farthest{};
            for (const Offset& offset : offsets) {
                const Offset rest = across(offset);
                if (dot(rest, rest) > dot(farthest, farthest)) farthest = rest;
            }
            const double squares = dot(farthest, farthest);
            radius = std::max(radius, squares);
            if (squares <= kMostAcross * radius) break;
            for (int k = 0; k < 3; ++k) basis_[ndim_][k] = farthest[k] / std::sqrt(squares);
        }
    }

    int ndim() const { return ndim_; }

    /// The part of an offset that is perpendicular to the span.
    Offset across(Offset offset) const {
        for (int i = 0; i < ndim_; ++i) {
            const double along = dot(offset, basis_[i]);
            for (int k = 0; k < 3; ++k) offset[k] -= along * basis_[i][k];
        }
        return offset;
    }

private:
    std::array<Offset, 3> basis_{};
    int ndim_ = 0;
};

/// The edges between scan lines and between slices, for points in 2 or 3 dimensions. Slices must be separate
/// `parts`, so that one curved surface is not joined to its own folds.
Pairs edges_across(const KdTree& tree, int axes, const std::vector<RegionId>& nearest,
                   const std::vector<RegionId>& parts, Runner& runner) {
    const auto points = static_cast<Index>(parts.size());
    const Index count = static_cast<Index>(nearest.size()) / points;
    const bool has_parts = std::count(parts.begin(), parts.end(), 0) < points - points / 10;
    const std::vector<RegionId>& numbers = tree.order();
    std::vector<Pairs> by_task(points / kTaskPoints + 1);
    runner.for_ranges(points, kTaskPoints, [&](Index begin, Index end) {
        std::vector<Offset> offsets(count);
        for (Index place = begin; place < end; ++place) {
            const auto offset_of = [&](Index other) {
                Offset offset{};
                for (int k = 0; k < axes; ++k) offset[k] = tree.at(other)[k] - tree.at(place)[k];
                return offset;
            };
            for (Index i = 0; i < count; ++i) offsets[i] = offset_of(nearest[place * count + i]);
            const Span span(offsets);
            if (span.ndim() == 0 || span.ndim() == axes || (span.ndim() == 2 && !has_parts)) continue;

            // Each search leaves out the directions that have been found: a line in space has four sides.
            std::vector<Offset> found;
            const auto lies_across = [&](Index other, double share) {
                if (span.ndim() == 2 && parts[numbers[other]] == parts[numbers[place]]) return false;
                const Offset offset = offset_of(other), rest = span.across(offset);
                const auto is_alike = [&](const Offset& known) {
                    return dot(known, rest) > std::sqrt(dot(known, known) * dot(rest, rest)) / 2;
                };
                return dot(rest, rest) > share * dot(offset, offset) &&
                       std::none_of(found.begin(), found.end(), is_alike);
            };
            for (int side = 0; side < 2 * (axes - span.ndim()); ++side) {
                const Index other =
                    tree.nearest_where(place, [&](Index at) { return lies_across(at, kCone); });
                if (other < 0 || !lies_across(other, kStraight)) break;
                found.push_back(span.across(offset_of(other)));
                const auto [low, high] = std::minmax(numbers[place], numbers[other]);
                by_task[begin / kTaskPoints].push_back({low, high});
            }
        }
    });
    Pairs pairs;
    for (const Pairs& some : by_task) pairs.insert(pairs.end(), some.begin(), some.end());
    return pairs;
}

/// The first point of each part if most points lie in tiny parts, and otherwise none.
std::vector<RegionId> clumps_of(const std::vector<RegionId>& parts) {
    std::vector<Index> sizes(parts.size());
    for (const RegionId part : parts) ++sizes[part];
    std::vector<RegionId> firsts;
    std::size_t in_clumps = 0;
    for (RegionId point = 0; point < parts.size(); ++point) {
        if (sizes[point] > 0) firsts.push_back(point);
        if (sizes[point] <= kLargestClump) in_clumps += sizes[point];
    }
    // A handful of groups are separate objects, and no cloud.
    if (2 * in_clumps <= parts.size() || firsts.size() <= std::size_t{4} * tuning::kNearPoints)
        firsts.clear();
    return firsts;
}

Pairs edges_of(const TableView& positions, Runner& runner);

/// Adds the edges among some of the points, whose numbers must rise.
// NOLINTNEXTLINE(misc-no-recursion): each call has fewer points, and clumps are at most a ninth as many.
void add_edges_among(const TableView& positions, const std::vector<RegionId>& rows, Pairs& pairs,
                     Runner& runner) {
    const std::vector<double> chosen = rows_of(positions, rows);
    for (const auto& [a, b] :
         edges_of({chosen.data(), static_cast<Index>(rows.size()), positions.columns}, runner))
        pairs.push_back({rows[a], rows[b]});
}

/// The edges for positions of which some are equal, or none if all are distinct.
// NOLINTNEXTLINE(misc-no-recursion)
Pairs edges_with_copies(const TableView& positions, Runner& runner) {
    const auto is_before = [&](RegionId a, RegionId b) {
        const double *first = positions.data + a * positions.columns,
                     *second = positions.data + b * positions.columns;
        return std::lexicographical_compare(first, first + positions.columns, second,
                                            second + positions.columns);
    };
    std::vector<RegionId> sorted(positions.rows);
    std::iota(sorted.begin(), sorted.end(), 0);
    std::stable_sort(sorted.begin(), sorted.end(), is_before);
    Pairs pairs;
    std::vector<RegionId> distinct{sorted[0]};
    for (std::size_t i = 1; i < sorted.size(); ++i) {
        if (is_before(sorted[i - 1], sorted[i])) {
            distinct.push_back(sorted[i]);
        } else {
            pairs.push_back({sorted[i - 1], sorted[i]});
        }
    }
    std::sort(distinct.begin(), distinct.end());
    if (!pairs.empty()) add_edges_among(positions, distinct, pairs, runner);
    return pairs;
}

// NOLINTNEXTLINE(misc-no-recursion)
Pairs edges_of(const TableView& positions, Runner& runner) {
    const Index points = positions.rows, axes = positions.columns;
    if (points < 2) return {};
    const KdTree tree(positions, runner.part(0.2));
    const std::vector<RegionId> nearest = tree.nearest(tuning::kNearPoints, runner.part(0.5));
    const Index count = static_cast<Index>(nearest.size()) / points;
    bool has_copies = false;
    for (Index place = 0; place < points && !has_copies; ++place)
        has_copies = std::equal(tree.at(place), tree.at(place) + axes, tree.at(nearest[place * count]));
    if (has_copies) {
        Pairs pairs = edges_with_copies(positions, runner.part(0.2));
        if (!pairs.empty()) return pairs;
    }

    Pairs pairs = tree.pairs_of(nearest);
    const std::size_t plain = pairs.size();
    std::vector<RegionId> parts = parts_of(points, pairs);
    if (axes == 2 || axes == 3) {
        const Pairs across = edges_across(tree, static_cast<int>(axes), nearest, parts, runner.part(0.1));
        pairs.insert(pairs.end(), across.begin(), across.end());
        if (!across.empty()) parts = parts_of(points, pairs);
    }
    add_edges_among(positions, clumps_of(parts), pairs, runner.rest());
    if (pairs.size() > plain) {
        std::sort(pairs.begin(), pairs.end());
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
    }
    return pairs;
}

}  // namespace

Pairs cloud_edges(const TableView& positions, Runner& runner) {
    return edges_of(WithoutStrays(positions).positions(), runner);
}

}  // namespace ddsfc::detail
