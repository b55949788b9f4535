// Layers of values along a curve, which the core reads stretch by stretch, and what it derives from them.
//
// The caller may hold the layers in memory or on disk. A result for one place never depends on the stretch in
// which it was read, on the threads or on the processor.
#pragma once

#include <functional>
#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail::layers {

/// The values of all layers at some places, in the caller's memory. NaN and infinite ones are missing.
struct Table {
    const void* data;
    Scalar scalar;
    Index layer_stride, place_stride;  ///< In values, not in bytes.
};

/// `count` layers of `length` places. The core calls the two functions from the calling thread only, and uses
/// a table only until the next call.
struct Source {
    Index count, length;
    std::function<Table(Index begin, Index end)> stretch;
    std::function<Table(const std::vector<Index>& rising_places)> at;
};

/// A batch holds so many places, as one row for each layer, so that a loop along a row vectorizes. Missing
/// values are NaN, and so is the end of a batch that is not full.
constexpr Index kBatch = 64;
using Row = std::array<double, kBatch>;
using Batch = std::vector<Row>;

/// A function of each place's values. `apply` leaves its `width` results in the first rows of the batch.
struct Transform {
    Index width;
    std::function<void(Batch&)> apply;
};

/// Fills a batch, which has a row for each layer, with `count` of the table's places from `first` on.
void read_batch(const Table& table, Index first, Index count, Batch& batch);

/// Writes the transform's results for the places from `begin` to `end`, one place after the other. `kept` is
/// null or has a byte for each of the source's places; those where it is 0 get zeros.
template <class Float>
void transform_stretch(const Source& source, Index begin, Index end, const Transform& transform,
                       const std::uint8_t* kept, Float* results, Runner& runner);

/// The range of the numbers in each layer.
std::vector<Range> ranges_of(const Source& source);

}  // namespace ddsfc::detail::layers
