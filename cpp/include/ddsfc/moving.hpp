// A curve for each time step of a series, in which a moving feature is one hump that stays where it was.
//
//     const auto read = [&](ddsfc::Index step) {
//         return ddsfc::grid_view(frames[step].data(), {height, width});
//     };
//     const auto write = [&](ddsfc::Index step, const std::int32_t* order, ddsfc::Index length) {
//         orders[step].assign(order, order + length);
//     };
//     ddsfc::moving_curve(frames.size(), read, {}, write);
//
// Drawn one row a step, the values along these curves show each feature as a band. Every step is ordered as
// by Method::terraces, with the levels of the whole series. The memory that is needed does not grow with the
// number of steps. Bad arguments throw std::invalid_argument, and whatever a callback throws passes through.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "ddsfc/graph.hpp"
#include "ddsfc/grid.hpp"

namespace ddsfc {

struct MovingOptions {
    /// From 1 to 256: about how many terraces lead from the least value of the series to the greatest.
    int levels = 16;
    /// Optional, one byte for each cell in C order, or for each node. Items with 0 are left out of all
    /// curves.
    const std::uint8_t* mask = nullptr;
    /// For a grid: the size of a cell along each axis. Only ratios matter. Empty means equal.
    std::vector<double> spacing;
    /// For a grid: the axes that wrap around.
    std::vector<int> periodic;
    /// One scale is made for the whole series.
    Scale scale = Scale::automatic;
    Execution execution;
};

/// Each returns the values of one step, which must stay valid until the next call. Steps are read on the
/// calling thread, in a few passes from first to last, and must have the same values each time. NaN, infinite
/// and fill values come last on their step's curve.
///
/// A grid has one channel, fewer than 2^31 cells, the same shape in every step, and no mask of its own. A
/// graph's table has one column, and a row for each node.
using GridStepReader = std::function<GridView(Index step)>;
using GraphStepReader = std::function<TableView(Index step)>;

/// Receives the flat indices of the `length` kept items in visiting order, which are valid during the call.
/// It is called on the calling thread, once for each step, from first to last.
using OrderWriter = std::function<void(Index step, const std::int32_t* order, Index length)>;

/// Orders each of the `steps` steps of a grid, of which there must be at least one.
DDSFC_API void moving_curve(Index steps, const GridStepReader& read, const MovingOptions& options,
                            const OrderWriter& write);

/// The same for a graph whose edges and positions do not change. `positions` has a row of finite coordinates
/// for each node, or is empty, and then hops along the edges stand in.
DDSFC_API void moving_graph_curve(Index steps, const GraphStepReader& read, const EdgeView& edges,
                                  const TableView& positions, const MovingOptions& options,
                                  const OrderWriter& write);

}  // namespace ddsfc
