// A caller's data along a curve in memory, in the forms in which the measures and the cuts read it.
#pragma once

#include "common/buffer.hpp"
#include "ddsfc/segments.hpp"
#include "layers/source.hpp"
#include "measures/whole.hpp"

namespace ddsfc::detail::segments {

/// It holds a copy of the values. The curve must outlive it, and it must outlive what it returns.
class Gathered {
public:
    /// Throws unless the curve is valid, and the data has a value for each of its items.
    Gathered(const GridView& data, const CurveView& curve, Runner& runner);
    Gathered(Gathered&&) = delete;

    /// One for each channel.
    const std::vector<measures::Layer>& layers() const { return layers_; }
    layers::Source source() const;

    /// The dimensions of the space: 0 for a graph without positions.
    Index axes() const;
    /// The least of a graph's positions along each axis. Empty for a grid.
    std::vector<double> low_corner() const;
    /// A graph's positions count from `origin`, unless that is empty.
    measures::Long<measures::Path> path(std::vector<double> origin) const;

private:
    template <class Given, class Held>
    void gather(const GridView& data, Runner& runner);
    Index item_at(Index place) const;

    const CurveView& curve_;
    Scalar scalar_;
    Index value_bytes_ = 0;
    Buffer<std::byte> values_;  ///< A row for each channel.
    std::vector<measures::Layer> layers_;
};

}  // namespace ddsfc::detail::segments
