// How many intervals it takes to select the highest values along a curve. The signal is read stretch by
// stretch, three times as a rule, and only a bounded sample of it is held.
#pragma once

#include <functional>

#include "measures/whole.hpp"

namespace ddsfc::detail::measures {

/// A signal that need not fit in memory. NaN and infinite values are left out.
struct StreamedSignal {
    /// Takes the next `length` values, which are contiguous and of the type `scalar`.
    using Visit = std::function<void(const void* values, Index length)>;

    Scalar scalar;
    Index length;
    Index numbers;  ///< How many of the values are finite.
    /// Gives all stretches to `visit`, in their order.
    std::function<void(const Visit& visit)> read;
    /// The most values that are held at once; at least 3.
    Index most_held;
};

/// Writes the number that would be at `rank` if the signal's numbers were sorted, in the signal's own type.
void nth_least(const StreamedSignal& signal, Index rank, void* number);

/// The same for a layer, rounded to double.
double nth_least(const Layer& layer, Index rank, Runner& runner);

/// The feature is the values above the 95th percentile, or those equal to it if there are none. Returns how
/// many intervals cover it when the shortest gaps are bridged for as long as they add no more places than it
/// has, or 0 for a signal without numbers.
Index count_brushes(const StreamedSignal& signal);
Index count_brushes(const Layer& layer, Runner& runner);

}  // namespace ddsfc::detail::measures
