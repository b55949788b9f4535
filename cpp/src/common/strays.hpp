// Positions that lie far from all the others, as fill values such as -9999 or 1e20 do. Left where they are,
// they would shrink the rest of the points to a dot in any bounding box.
#pragma once

#include <vector>

#include "ddsfc/tree.hpp"

namespace ddsfc::detail {

/// Positions in which each stray has moved to the nearest place in the bounding box of the other points.
///
/// Strays lie beyond a wide gap in the distances from the median position. A thousandth of the points, or one
/// of 100 or more, may lie beyond a gap of 16 times the distance, and a tenth beyond one of 10,000
/// times.
class WithoutStrays {
public:
    /// The positions must be finite, and must outlive this object. They are copied only if there are strays.
    explicit WithoutStrays(const TableView& positions);

    TableView positions() const {
        return moved_.empty() ? given_ : TableView{moved_.data(), given_.rows, given_.columns};
    }

    /// The rows that were moved, in rising order.
    const std::vector<Index>& strays() const { return strays_; }

private:
    TableView given_;
    std::vector<Index> strays_;
    std::vector<double> moved_;
};

}  // namespace ddsfc::detail
