// Where the islands of one step lie on its curve, so that each stays near its matches in the steps beside it.
//
// Every match pulls an island toward the stretch that its partner has. Siblings are ordered by the medians of
// the pulls on them and on their descendants. For that order, the places that minimize the weighted sum of
// the distances are found exactly: it is an isotonic regression in the L1 norm on each terrace, nested as the
// islands are.
#pragma once

#include "moving/step_tree.hpp"

namespace ddsfc::detail {

/// A step beside the one that is placed, and how much its pull counts. A null tree has no pull.
struct Neighbour {
    const StepTree* tree;
    double weight;
};

/// Sets the `starts` of a step. The neighbours must have theirs. `column` is the items under a chart's pixel.
void place_islands(StepTree& step, const Neighbour& earlier, const Neighbour& later, double column);

}  // namespace ddsfc::detail
