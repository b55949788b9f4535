// Chooses one cell for each bin of a grid that is too large to show, without losing small features.
//
// Each bin is shown by its first cell, which keeps means and volumes unbiased. Only where a bin holds a value
// far beyond the first cells around it does the cell with that value stand for the bin instead. Of several
// layers, the one in which the bin stands out most chooses the cell for all.
//
// The grid is read in boxes of whole bins. Values are in C order, and missing ones are NaN.
#pragma once

#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail::display {

struct Values {
    const void* data;
    Scalar scalar;
};

/// The number of bins along each axis of so many cells.
Vec3 count_bins(const Vec3& cells, const Vec3& bin);

/// Writes a summary of a box with these sides, in the type of its values: the first value of every bin, then
/// the least of every bin, and then the greatest.
void summarize_bins(const Values& box, const Vec3& sides, const Vec3& bin, void* summary);

class Thinner {
public:
    /// The bins that another cell than the first stands for, and those cells as flat indices into a box.
    struct Moves {
        std::vector<Index> bins, cells;
    };

    Thinner(const Vec3& grid, const Vec3& bin);

    const Vec3& bin_counts() const { return counts_; }

    /// Takes the next layer's summary of the whole grid.
    void add_layer(const Values& summary);

    /// For each bin, the layer that chooses its cell, or -1 if the first cell stays.
    const std::vector<std::int32_t>& choosers() const { return choosers_; }

    /// Chooses the cells of a box, given each layer's values in it. All layers must have been added.
    Moves choose(const Box& box, const std::vector<Values>& layers);

    /// The cell that stands for each bin, as a flat index into the grid.
    const std::vector<Index>& cells() const { return cells_; }

private:
    template <class T>
    void add_typed_layer(const T* first, const T* low, const T* high);

    Vec3 grid_, bin_, counts_;
    std::int32_t layers_ = 0;
    std::vector<float> standing_;  ///< How far each bin stands out, where over 1 is far enough.
    std::vector<std::int32_t> choosers_;
    std::vector<double> extremes_;  ///< The value by which each bin stands out.
    std::vector<Index> cells_;
};

}  // namespace ddsfc::detail::display
