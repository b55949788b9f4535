// What the placing of islands knows of one step: their tree, and which islands of the step before they
// continue. It holds nothing for each item, so many passes over it cost little.
#pragma once

#include "terraces/selection.hpp"

namespace ddsfc::detail {

/// An island of one step and an island of the next that are the same feature, or that merge or split.
struct Match {
    IslandId earlier, later;
    /// About the number of levels at which each is the other's best partner.
    double weight;
};

struct StepTree {
    /// `centres` has the position in space of each span.
    StepTree(const TerraceTree& tree, const std::vector<Point3>& centres);

    IslandId count() const { return static_cast<IslandId>(islands.size()); }
    double middle(IslandId id) const { return starts[id] + sizes[id] / 2; }

    Islands islands;
    std::vector<double> sizes;  ///< The items of each island, with those of its descendants.
    std::vector<std::vector<IslandId>> children;
    std::vector<Point3> centroids;
    std::vector<float> radii;    ///< The root mean square distance of an island's items from its centroid.
    std::vector<Match> matches;  ///< With the step before.
    std::vector<double> starts;  ///< Where each island begins on the curve. Empty until they are placed.
};

}  // namespace ddsfc::detail
