// Which islands get a terrace of their own.
//
// Every level makes a chart truer, but a terrace that is thinner than a column is wide scatters its columns
// in space. So islands are found at many levels, and those are kept that are worth their cost: many on a
// gentle slope, and few on a cliff, where they all have nearly the same items.
#pragma once

#include "terraces/pieces.hpp"

namespace ddsfc::detail {

struct TerraceTree {
    Islands islands;                   ///< Those that are kept, with the items of the others as their own.
    std::vector<IslandId> terrace_of;  ///< For each island that was found, its nearest kept ancestor or self.
    PieceList pieces;                  ///< Those of the kept islands.
};

struct SelectionRules {
    double items;      ///< The length of the curve.
    double column;     ///< The items under one pixel of a chart.
    double price;      ///< The share of the chart's truth that columns wider by their own width are worth.
    int least_height;  ///< A hill or hollow that spans fewer levels is noise.
    bool keeps_feet;   ///< Whether every island that rises from the ground itself is kept.
};

TerraceTree select_terraces(const Islands& islands, const PieceList& list, const SelectionRules& rules,
                            Runner& runner);

}  // namespace ddsfc::detail
