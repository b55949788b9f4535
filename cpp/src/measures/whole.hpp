// The measures of a whole curve, put together from the sums over its stretches. Only one stretch is held at a
// time, so the curve may lie on disk.
#pragma once

#include <functional>

#include "measures/sums.hpp"

namespace ddsfc::detail::measures {

/// A signal or a path that is read in stretches of about `most_held` places. The core calls `read` from the
/// calling thread only, and uses a stretch only until the next call.
template <class Stretch>
struct Long {
    Index length, most_held;
    std::function<Stretch(Index begin, Index end)> read;
};

/// The count, the range and the mean of some finite values. Without any, all but the count are NaN.
struct Statistics {
    double count, low, high, mean;
};

/// The statistics of the values between each two of `edges`, which rise.
std::vector<Statistics> column_statistics(const Long<Signal>& signal, const std::vector<Index>& edges,
                                          Runner& runner);

/// The standard autocorrelation removes the mean. That of the paper leaves it in, and gives for each lag the
/// average over the lags from 0 to it.
enum class Form : std::uint8_t { standard, paper };

struct Coherence {
    std::vector<double> autocorrelation;  ///< At the lags from 0.
    double step;                          ///< The mean absolute step, in percent of the range.
};

/// `whole` holds the statistics of the whole signal.
Coherence measure_coherence(const Long<Signal>& signal, const Statistics& whole, Index max_lag, Form form,
                            Runner& runner);

struct Locality {
    std::vector<double> radial;  ///< The autocorrelation of the distances from the origin, at lags from 0.
    double distance;             ///< The mean distance between places a lag apart, over eight even lags.
    Index jumps;                 ///< The steps between cells that share no face.
};

/// `max_lag` must be below the path's length.
Locality measure_locality(const Long<Path>& path, Index max_lag, Form form, Runner& runner);

// A chart has columns of `width` places. The last places, which fill no column, are left out.

/// The share of the signals' variance that the means of a chart's columns keep.
double variance_kept(const std::vector<Long<Signal>>& signals, const std::vector<Statistics>& wholes,
                     Index width, Runner& runner);

/// The root mean square distance of a column's places from their centroid, on average over the columns.
double mean_column_radius(const Long<Path>& path, Index width, Runner& runner);

/// The centroids of `segments` segments, as a row for each; NaN for one without places. The places from
/// `bounds[i]` to `bounds[i + 1]` belong to the segment `labels[i]`, or to none if that is negative. The
/// bounds rise from 0. Along a periodic axis a segment may straddle the seam.
std::vector<double> segment_centroids(const Long<Path>& path, const std::vector<Index>& bounds,
                                      const Index* labels, Index segments, Runner& runner);

}  // namespace ddsfc::detail::measures
