// Hundreds of layers as a few: their leading principal components.
#pragma once

#include "layers/source.hpp"

namespace ddsfc::detail::layers {

constexpr Index kComponents = 32;

/// Fits components to a sample of the places that `kept` keeps, or of all if it is null. The transform that
/// is returned applies `prepare`, which must put its more than kComponents results on one scale, and projects
/// those. Its kComponents results keep most of the distances between places.
///
/// The results vary alike, so scaling each on its own does not lift the weak components. A missing value
/// counts as the mean of its layer, and a place with no value at all gives NaN.
Transform principal_components(const Source& source, const Transform& prepare, const std::uint8_t* kept,
                               Runner& runner);

}  // namespace ddsfc::detail::layers
