// The layers along a curve, which Python gives to the core stretch by stretch.
#pragma once

#include <pybind11/numpy.h>

#include "bindings.hpp"
#include "layers/source.hpp"

namespace ddsfc::bindings {

void register_layers(py::module_& module);

/// A source that asks Python for its tables. `stretch` takes a slice and `at` an array of places, and each
/// returns an array that the core can read, with a row for each layer. It serves one computation at a time.
class HeldLayers {
public:
    HeldLayers(Index count, Index length, py::function stretch, py::function at);
    HeldLayers(HeldLayers&&) = delete;

    /// Its functions may be called without the GIL.
    const detail::layers::Source& source() const { return source_; }

private:
    detail::layers::Table hold(const py::array& values, Index places);

    py::function stretch_, at_;
    py::object latest_;  ///< The array that the core is reading.
    detail::layers::Source source_;
};

}  // namespace ddsfc::bindings
