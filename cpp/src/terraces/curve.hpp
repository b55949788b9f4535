// The method `terraces` in its two halves: finding a field's terraces, and writing them along a curve. The
// entry point for a grid is declared with the table of methods.
#pragma once

#include "terraces/selection.hpp"

namespace ddsfc::detail {

class KdTree;

/// The items that the terrain's mask keeps.
Index kept_items(const Terrain& terrain);

/// The noise that a curve of a field with this profile can bear without smoothing.
double tolerated_noise(const Profile& profile);

/// Whether a grid is large, and noisy or sloped, enough for its blocks to be ordered in place of its cells.
bool suits_blocks(const SampledField& field, int levels);

/// Where a cell of a grid lies in space.
Point3 position_of(const Terrain& terrain, Index cell);

/// Hilbert's curve through a grid, and the order of a k-d tree whose points have `axes` coordinates. Each
/// refers to its first argument. Order is std::int32_t or std::int64_t.
template <class Order>
BaseOrder<Order> hilbert_base(const Terrain& terrain, Runner& runner);
template <class Order>
BaseOrder<Order> kd_tree_base(const KdTree& tree, Index axes);

/// Which faint islands get a terrace. Heights are in steps between candidate levels. The defaults are those
/// of a single field.
struct FaintIslands {
    double first_level = 0;     ///< The least distance from the ground to the first level.
    int least_height = 2;       ///< A hill or hollow that spans fewer levels is left to its parent.
    bool may_keep_feet = true;  ///< Whether SelectionRules::keeps_feet may be set.
};

/// How the terraces of a field are to be found.
struct TerracePlan {
    Grading grading;
    SelectionRules rules;
    Index span_length;  ///< That of the pieces.
};

/// Smooths the field if it is noisy. `length` counts the items that the mask keeps.
TerracePlan plan_terraces(SampledField& field, Index length, int levels_asked, const FaintIslands& faint,
                          Runner& runner);

/// The terraces of one field, found but not yet laid out. They take two bytes an item.
template <class Order>
class Terraces {
public:
    /// The relief is used up, and the mask must keep some item. Only `base` must outlive the terraces.
    Terraces(const BaseOrder<Order>& base, Relief& relief, int levels_asked, const FaintIslands& faint,
             Runner& runner);

    const TerraceTree& tree() const { return tree_; }

    /// The terrace of each of some items.
    std::vector<IslandId> terraces_of(const std::vector<Order>& items) const;

    /// Writes the curve. `centres` and `wished_starts` are as for lay_out.
    void write(const std::vector<Point3>& centres, const std::vector<double>& wished_starts, Order* order,
               Runner& runner) const;

private:
    const BaseOrder<Order>& base_;
    double column_;
    std::optional<IslandMap> map_;
    IslandMap::Ids ids_;
    TerraceTree tree_;
};

/// The nodes in visiting order. The arguments must be valid, and `positions` has a row for each node.
std::vector<Index> terraces_of_graph(const Terrain& terrain, const TableView& positions,
                                     const GraphCurveOptions& options, Runner& runner);

}  // namespace ddsfc::detail
