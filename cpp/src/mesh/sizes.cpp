// The lengths, areas and volumes of a mesh's cells. A solid is the sum of the pyramids over its faces.
#include "mesh/vector3.hpp"

namespace ddsfc::detail {
namespace {

/// The length of an arc, or the area of a polygon, on the unit sphere.
double spherical_size(const Facet& facet) {
    const Vector3 a = facet[0];
    if (facet.size() == 2) return std::atan2(length(cross(a, facet[1])), dot(a, facet[1]));
    double area = 0;
    for (Index i = 2; i < facet.size(); ++i) {  // The signed solid angle of each triangle of a fan.
        const Vector3 b = facet[i - 1], c = facet[i];
        area += 2 * std::atan2(dot(a, cross(b - a, c - a)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
    }
    return std::abs(area);
}

/// A point within each solid: the mean of its faces' centres.
std::vector<Vector3> inner_points(const TableView& vertices, const Facets& faces, Index cell_count) {
    std::vector<Vector3> points(cell_count);
    std::vector<double> counts(cell_count);
    for (Index i = 0; i < faces.count; ++i) {
        Vector3& mean = points[faces.cells[i]];
        mean = mean + (Facet(vertices, faces, i).centre() - mean) * (1 / ++counts[faces.cells[i]]);
    }
    return points;
}

}  // namespace

std::vector<double> cell_sizes(const TableView& vertices, const Facets& facets, Index cell_count, int ndim,
                               bool on_sphere) {
    const std::vector<Vector3> apexes =
        ndim == 3 ? inner_points(vertices, facets, cell_count) : std::vector<Vector3>();
    std::vector<double> sizes(cell_count);
    for (Index i = 0; i < facets.count; ++i) {
        const Facet facet(vertices, facets, i);
        const Index cell = facets.cells[i];
        if (ndim > 1 && facet.size() < 3) continue;
        if (ndim == 3) {
            sizes[cell] += std::abs(dot(facet.extent(), facet.centre() - apexes[cell])) / 3;
        } else {
            sizes[cell] += on_sphere ? spherical_size(facet) : length(facet.extent());
        }
    }
    for (double& size : sizes) size = std::isfinite(size) ? size : 0;
    return sizes;
}

}  // namespace ddsfc::detail
