// Hilbert's curve for callers that read it a stretch at a time, and never hold all of it.
#pragma once

#include "common/runner.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {

/// Returns a function that writes the `count` cells of the curve from rank `first` on. Several threads may
/// call it at once. Order is std::int32_t or std::int64_t.
template <class Order>
std::function<void(Index first, Index count, Order* out)> hilbert_reader(const Lattice& lattice,
                                                                         Runner& runner);

/// The cell of one rank, found without a table of the whole curve.
Index hilbert_cell(const Lattice& lattice, Index rank);

/// What lies of the curve in a box, in the curve's order.
template <class Order>
struct HilbertInBox {
    /// The ranks on the whole curve at which it enters the box and leaves it again.
    std::vector<std::array<Index, 2>> visits;
    /// As for `hilbert_reader`, but counting only the cells in the box.
    std::function<void(Index first, Index count, Order* out)> read;
};

/// The cells are given as flat indices of `frame`, in which the box lies. The lattice mirrors no axis.
template <class Order>
HilbertInBox<Order> hilbert_in_box(const Lattice& lattice, const Box& box, const Box& frame, Runner& runner);

}  // namespace ddsfc::detail
