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

}  // namespace ddsfc::detail
