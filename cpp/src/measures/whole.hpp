// The measures of a whole curve, put together from the sums over its stretches. Only one stretch is held at a
// time, so the curve may lie on disk.
#pragma once

#include <functional>

#include "ddsfc/measures.hpp"
#include "measures/sums.hpp"

namespace ddsfc::detail::measures {

/// The usual `most_held`: enough places for the threads, and little beside a curve on disk.
constexpr Index kStretchLength = Index{1} << 21;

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

/// One value for each place, with the statistics of all.
struct Layer {
    Long<Signal> values;
    Statistics whole;

    bool varies() const { return whole.low < whole.high; }
};

/// The layer of a signal in memory, whose values must outlive it.
Layer layer_of(const Signal& signal, Runner& runner);

/// The statistics of the values between each two of `edges`, which rise.
std::vector<Statistics> column_statistics(const Long<Signal>& signal, const std::vector<Index>& edges,
                                          Runner& runner);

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

/// The share of the layers' variance that the means of a chart's columns keep.
double variance_kept(const std::vector<Layer>& layers, Index width, Runner& runner);

/// The root mean square distance of a column's places from their centroid, on average over the columns.
double mean_column_radius(const Long<Path>& path, Index width, Runner& runner);

/// The centroids of `segments` segments, as a row for each; NaN for one without places. The places from
/// `bounds[i]` to `bounds[i + 1]` belong to the segment `labels[i]`, or to none if that is negative. The
/// bounds rise from 0. Along a periodic axis a segment may straddle the seam.
std::vector<double> segment_centroids(const Long<Path>& path, const std::vector<Index>& bounds,
                                      const Index* labels, Index segments, Runner& runner);

}  // namespace ddsfc::detail::measures
