// The numbers by which a nested order compares cells: each channel in standard deviations, and, if any cell
// is missing, whether this one is.
#pragma once

#include "common/runner.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

class CellFeatures {
public:
    CellFeatures(const GridView& grid, const Lattice& lattice, Scale scale, Runner& runner);

    int channels() const { return static_cast<int>(field_.channels()); }
    int count() const { return channels() + (has_missing_ ? 1 : 0); }

    /// The cells that the mask keeps.
    Index cells() const { return cells_; }

    void cover(const Box& box, Window& window) const { field_.cover(box, window); }
    bool reads_planes(const Window& window) const { return field_.reads_planes(window); }

    /// Writes `length` cells along x, from `cell` on. One feature follows another after `step` numbers.
    void read(const Vec3& cell, Index length, float* out, Index step, const Window* window = nullptr) const;

private:
    Field field_;
    std::vector<float> means_, slopes_;
    Index cells_;
    bool has_missing_ = false;
};

}  // namespace ddsfc::detail
