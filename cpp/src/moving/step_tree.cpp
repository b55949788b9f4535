#include "moving/step_tree.hpp"

namespace ddsfc::detail {

StepTree::StepTree(const TerraceTree& tree, const std::vector<Point3>& centres)
    : islands(tree.islands), children(count()), centroids(count()), radii(count()) {
    for (const Index size : sizes_of(islands)) sizes.push_back(static_cast<double>(size));
    for (IslandId id = 0; id < count(); ++id) {
        if (!islands[id].is_root()) children[islands[id].parent].push_back(id);
    }

    // The sums over each island's items of their three coordinates, and of their squared distances from 0.
    std::vector<std::array<double, 4>> sums(count());
    for (const IslandPiece& piece : tree.pieces.pieces) {
        for (int axis = 0; axis < 3; ++axis) {
            const double coordinate = centres[piece.span][axis];
            sums[piece.island][axis] += piece.count * coordinate;
            sums[piece.island][3] += piece.count * coordinate * coordinate;
        }
    }
    for (IslandId id = count() - 1; !islands[id].is_root(); --id) {
        double variance = sums[id][3] / sizes[id];
        for (int axis = 0; axis < 3; ++axis) {
            const double mean = sums[id][axis] / sizes[id];
            centroids[id][axis] = static_cast<float>(mean);
            variance -= mean * mean;
        }
        radii[id] = static_cast<float>(std::sqrt(std::max(variance, 0.0)));
        for (int k = 0; k < 4; ++k) sums[islands[id].parent][k] += sums[id][k];
    }
}

}  // namespace ddsfc::detail
