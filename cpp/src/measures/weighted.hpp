// Statistics of labelled items that differ in size, such as the cells of a globe or of a mesh.
#pragma once

#include "ddsfc/tree.hpp"

namespace ddsfc::detail::measures {

/// The numbers that are kept for one label and one layer. All are 0 before the first item.
enum Statistic : Index {
    kWeight,   ///< The sum of the weights.
    kMean,     ///< The weighted mean.
    kSquares,  ///< The weighted sum of squared differences from the mean.
    kLeast,
    kGreatest,
    kStatistics
};

/// Adds items to `statistics`, which has the shape (layers, count, kStatistics).
///
/// `layers` has a row for each layer and a column for each item. Each item has a label below `count`, or -1
/// for none, and a weight. Values that are not finite, and weights that are not positive, are left out.
void add_weighted(const TableView& layers, const Index* labels, const double* weights, Index count,
                  double* statistics);

}  // namespace ddsfc::detail::measures
