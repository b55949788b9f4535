// Space-filling curves over images and volumes.
//
//     const auto grid = ddsfc::grid_view(pixels.data(), {height, width});
//     const std::vector<ddsfc::Index> order = ddsfc::curve(grid);
//
// Axes are in C order, (y, x) or (z, y, x). Bad arguments throw std::invalid_argument.
#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "ddsfc/execution.hpp"

namespace ddsfc {

enum class Scalar { int8, uint8, int16, uint16, int32, uint32, int64, uint64, float32, float64 };

/// Values on a grid, in the caller's memory and native byte order. Nothing is copied or kept.
/// NaN and infinite values are missing: equal to each other, and far from every number.
struct GridView {
    /// The first cell's first channel, aligned for `scalar`.
    const void* data = nullptr;
    Scalar scalar = Scalar::float32;
    /// Two or three sides, each at least 1.
    std::vector<Index> shape;
    /// Elements between neighbours along each axis. Empty means C order with the channels last.
    std::vector<Index> strides;
    Index channels = 1;
    /// Elements between a cell's channels.
    Index channel_stride = 1;
    /// Optional, one byte a cell in C order. Cells with 0 are left out of the curve, which may then jump.
    const std::uint8_t* mask = nullptr;
};

/// A view of a C-order array whose channels, if it has several, come last.
template <class T>
GridView grid_view(const T* data, std::vector<Index> shape, Index channels = 1) {
    static_assert(std::is_arithmetic_v<T> && sizeof(T) <= 8, "values must be integers, float or double");
    GridView view;
    view.data = data;
    if constexpr (std::is_floating_point_v<T>) {
        view.scalar = sizeof(T) == 4 ? Scalar::float32 : Scalar::float64;
    } else {
        constexpr int doublings = (sizeof(T) > 1) + (sizeof(T) > 2) + (sizeof(T) > 4);
        view.scalar = static_cast<Scalar>(2 * doublings + std::is_unsigned_v<T>);
    }
    view.shape = std::move(shape);
    view.channels = channels;
    return view;
}

enum class Method {
    automatic,  ///< The best method for the input. The choice may improve between releases.
    regions,    ///< Region merging: keeps features whole, at close to the Hilbert curve's locality.
    mst,        ///< Algorithm 1 of Zhou, Johnson and Weiskopf 2021.
    context,    ///< Dafner, Cohen-Or and Matias 2000: `mst` with no position term.
    hilbert,    ///< Classic on power-of-two squares and cubes, generalized elsewhere.
    morton,     ///< Z order. It jumps.
    scanline,   ///< C order. It jumps.
    nested,     ///< Merges cells, and makes every region of every size one stretch. It jumps.
    terraces,   ///< Shows each hill of one field as one hump of a chart, and each hollow as a dip. It jumps.
};

/// How differences between values count. Each channel is scaled on its own.
enum class Scale {
    /// Linear, but not thrown by extremes: a few cells far beyond all others are drawn in, a far value that
    /// many share counts as missing, and tails of many decades are bent. `mst` and `context` stay linear.
    automatic,
    linear,
    log,   ///< Ratios count. Where numbers reach 0, it is linear up to about the least magnitude.
    rank,  ///< Only the order counts.
};

struct CurveOptions {
    Method method = Method::automatic;
    /// In [0, 1]. Raising it trades value coherence for locality in `regions` and `mst`.
    double alpha = 0.1;
    /// For `mst` only: the sides of the position blocks in cells. Empty means a quarter of each side.
    std::vector<Index> block_size;
    /// The coordinates of the first cell. Empty leaves the choice to the method. It must be a corner for
    /// the fixed curves, on a line of cells, and where every side is odd.
    std::vector<Index> start;
    /// In 3D, choose the cycle in each block at random from this seed instead of by value.
    std::optional<std::uint64_t> seed;
    Execution execution;
    // The braces spare programs that list only the members above a warning.
    // NOLINTBEGIN(readability-redundant-member-init)
    /// For `nested` and `terraces`: one class from 0 up for each cell, in C order, each less than the number
    /// of cells. Each class is one stretch, in rising order. The classes of masked cells are not read.
    const std::int32_t* labels = nullptr;
    /// The size of a cell along each axis, for `regions`, `nested` and `terraces`. Only ratios matter. Empty
    /// means equal.
    std::vector<double> spacing = {};
    /// For `nested` and `terraces`: the axes that wrap around, such as longitude.
    std::vector<int> periodic = {};
    // NOLINTEND(readability-redundant-member-init)
    Scale scale = Scale::automatic;
    /// For `terraces`, from 1 to 256: about how many terraces lead from the least value to the greatest. More
    /// make the chart truer, and spread the cells under each of its pixels wider.
    int levels = 16;
};

/// The method that `curve` uses for this input: never Method::automatic. That becomes `nested` for a mask,
/// labels or periodic axes, unless `start`, `seed` or `block_size` asks for an unbroken curve.
DDSFC_API Method choose_method(const GridView& grid, const CurveOptions& options);

/// The flat C-order indices of the cells in visiting order.
DDSFC_API std::vector<Index> curve(const GridView& grid, const CurveOptions& options = {});

/// The same into `order`, which must have room for every cell of the grid, masked or not.
/// Returns the curve's length. The 32-bit form takes grids of fewer than 2^31 cells.
DDSFC_API Index curve(const GridView& grid, const CurveOptions& options, std::int32_t* order);
DDSFC_API Index curve(const GridView& grid, const CurveOptions& options, std::int64_t* order);

}  // namespace ddsfc
