// Points and directions in space.
#pragma once

#include <array>
#include <cmath>

#include "mesh/mesh.hpp"

namespace ddsfc::detail {

struct Vector3 {
    std::array<double, 3> along{};  ///< The components along x, y and z.
};

inline Vector3 operator+(const Vector3& a, const Vector3& b) {
    return {{a.along[0] + b.along[0], a.along[1] + b.along[1], a.along[2] + b.along[2]}};
}
inline Vector3 operator*(const Vector3& a, double factor) {
    return {{a.along[0] * factor, a.along[1] * factor, a.along[2] * factor}};
}
inline Vector3 operator-(const Vector3& a, const Vector3& b) { return a + b * -1; }

inline double dot(const Vector3& a, const Vector3& b) {
    return a.along[0] * b.along[0] + a.along[1] * b.along[1] + a.along[2] * b.along[2];
}
inline Vector3 cross(const Vector3& a, const Vector3& b) {
    const auto &u = a.along, &v = b.along;
    return {{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]}};
}
inline double length(const Vector3& a) { return std::sqrt(dot(a, a)); }

/// One row of a table with two or three columns. A missing z is 0.
inline Vector3 vertex_at(const TableView& vertices, Index row) {
    const double* at = vertices.data + row * vertices.columns;
    return {{at[0], at[1], vertices.columns > 2 ? at[2] : 0}};
}

/// One of the `Facets`, with the places of its corners.
class Facet {
public:
    Facet(const TableView& vertices, const Facets& facets, Index number)
        : vertices_(&vertices),
          corners_(facets.corners + facets.offsets[number]),
          size_(facets.offsets[number + 1] - facets.offsets[number]) {}

    Index size() const { return size_; }
    Index vertex(Index corner) const { return corners_[corner]; }

    /// The place of a corner. The one after the last is the first again.
    Vector3 operator[](Index corner) const {
        return vertex_at(*vertices_, corners_[corner == size_ ? 0 : corner]);
    }

    Vector3 centre() const {
        Vector3 sum;
        for (Index i = 0; i < size_; ++i) sum = sum + (*this)[i];
        return sum * (1 / static_cast<double>(size_));
    }

    /// A polygon's normal with the length of its area, or the vector from one end of a segment to the other.
    Vector3 extent() const {
        const Vector3 first = (*this)[0];
        if (size_ == 2) return (*this)[1] - first;
        Vector3 sum;
        for (Index i = 2; i < size_; ++i) sum = sum + cross((*this)[i - 1] - first, (*this)[i] - first);
        return sum * 0.5;
    }

private:
    const TableView* vertices_;
    const Index* corners_;
    Index size_;
};

}  // namespace ddsfc::detail
