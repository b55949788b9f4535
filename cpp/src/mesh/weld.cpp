// Finding the vertices that a file repeats, as flat shading, discontinuous elements and pieces do.
//
// The vertices are sorted along one direction. Each is then compared with the few distinct places that come
// just before it.
#include <limits>
#include <numeric>

#include "mesh/vector3.hpp"

namespace ddsfc::detail {
namespace {

/// The share of the shortest edge at a vertex that counts as a rounding error. It allows for coordinates in
/// single precision on a mesh of some thousand cells a side.
constexpr double kRounding = 1e-3;
/// A unit vector along which no rows or planes of an ordinary mesh lie level.
constexpr Vector3 kSweep{{0.4267837571, 0.5491736219, 0.7185015919}};
/// The most places that one vertex is compared with, so that no mesh takes quadratic time.
constexpr Index kMostComparisons = 1024;

/// Sets of vertices, each of which is named by its lowest.
class VertexSets {
public:
    explicit VertexSets(Index count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

    void join(Index a, Index b) {
        a = lowest(a);
        b = lowest(b);
        parents_[std::max(a, b)] = std::min(a, b);
    }

    /// The name of each vertex's set.
    const std::vector<Index>& names() {
        for (Index& parent : parents_) parent = parents_[parent];  // A parent comes before its children.
        return parents_;
    }

private:
    Index lowest(Index vertex) {
        while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
        return vertex;
    }

    std::vector<Index> parents_;
};

/// The tolerance of each vertex. It is 0 where no edge has a length.
std::vector<double> tolerances(const TableView& vertices, const EdgeView& edges) {
    std::vector<double> shortest(vertices.rows, std::numeric_limits<double>::infinity());
    for (Index i = 0; i < edges.count; ++i) {
        const Index a = edges.nodes[2 * i], b = edges.nodes[2 * i + 1];
        const double distance = length(vertex_at(vertices, a) - vertex_at(vertices, b));
        if (!(distance > 0)) continue;
        shortest[a] = std::min(shortest[a], distance);
        shortest[b] = std::min(shortest[b], distance);
    }
    for (double& distance : shortest) distance = std::isfinite(distance) ? kRounding * distance : 0;
    return shortest;
}

struct Place {
    double height;  ///< Along kSweep.
    Index vertex;
    Vector3 point;
    double tolerance;
};

}  // namespace

Welding weld(const TableView& vertices, const EdgeView& edges, Runner& runner) {
    Welding result;
    result.tolerance = tolerances(vertices, edges);
    std::vector<std::pair<double, Index>> sorted;
    for (Index vertex = 0; vertex < vertices.rows; ++vertex) {
        const double height = dot(vertex_at(vertices, vertex), kSweep);
        if (std::isfinite(height)) sorted.emplace_back(height, vertex);
    }
    std::sort(sorted.begin(), sorted.end());

    VertexSets sets(vertices.rows), parts(vertices.rows);
    for (Index i = 0; i < edges.count; ++i) parts.join(edges.nodes[2 * i], edges.nodes[2 * i + 1]);
    const std::vector<Index>& part_of = parts.names();
    std::vector<Place> recent(kMostComparisons);  // The latest distinct places, in a ring.
    Index places = 0, done = 0;
    for (const auto& [height, vertex] : sorted) {
        if (++done % (1 << 16) == 0) runner.report(done, vertices.rows);
        const Place own{height, vertex, vertex_at(vertices, vertex), result.tolerance[vertex]};
        bool is_new = true;
        for (Index back = 1; is_new && back <= std::min(places, kMostComparisons); ++back) {
            const Place& other = recent[(places - back) % kMostComparisons];
            if (own.height - other.height > own.tolerance) break;
            is_new = length(own.point - other.point) > std::min(own.tolerance, other.tolerance);
            if (!is_new && part_of[own.vertex] != part_of[other.vertex]) sets.join(own.vertex, other.vertex);
        }
        if (is_new) recent[places++ % kMostComparisons] = own;
    }
    result.first = sets.names();
    for (Index vertex = 0; vertex < vertices.rows; ++vertex) {
        double& least = result.tolerance[result.first[vertex]];  // The first vertex stands for its copies.
        const double own = result.tolerance[vertex];
        if (least == 0 || (own > 0 && own < least)) least = own;
    }
    for (Index vertex = 0; vertex < vertices.rows; ++vertex) parts.join(vertex, result.first[vertex]);
    result.parts = parts.names();
    return result;
}

}  // namespace ddsfc::detail
