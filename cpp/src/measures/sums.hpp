// The sums behind the measures of a curve, over one stretch of it. Those of consecutive stretches add up, so
// a curve of any length can be measured in bounded memory. No result depends on the threads.
//
// A stretch owns its first places, and reaches as far into the next as the longest lag needs.
#pragma once

#include <variant>
#include <vector>

#include "common/values.hpp"

namespace ddsfc::detail::measures {

/// Contiguous values. They are read as `value * factor - centre`, and NaN and infinite ones are left out.
struct Signal {
    const void* data;
    Scalar scalar;
    Index length;
    double factor = 1, centre = 0;
};

/// Writes `count` of the values from `begin` on. Missing ones become NaN.
void read_signal(const Signal& signal, Index begin, Index count, double* out);

/// Cells of a grid with two or three sides below 2^31.
struct Cells {
    std::variant<const std::int32_t*, const std::int64_t*> order;
    std::vector<Index> shape, periodic;
};

/// Throws unless `Cells` can have this shape.
void check_cells(const std::vector<Index>& shape);

/// Points, as a row of coordinates for each axis.
struct Coordinates {
    const double* rows;
    Index axes;
};

struct Path {
    std::variant<Cells, Coordinates> places;
    Index length;
};

struct Summary {
    Index count = 0;
    Range range;
    double total = 0;  ///< Of the values times the factor. The centre plays no part here.
};

/// Of each stretch between two of `edges`, which rise from 0 to the signal's length.
std::vector<Summary> summarize(const Signal& signal, const std::vector<Index>& edges, Runner& runner);

struct SignalSums {
    std::vector<double> products;  ///< Of the values a lag apart, for each lag from 0.
    double steps = 0;              ///< The absolute differences of consecutive numbers.
    Index step_count = 0;
};

SignalSums sum_signal(const Signal& signal, Index owned, Index max_lag, Runner& runner);

struct PathSums {
    /// Of the distances from the origin, less a centre.
    std::vector<double> products;
    double total = 0;
    Range range;  ///< Of enough of them to tell whether they vary.
    /// Between places that are each of the lags apart.
    std::vector<double> distances;
    /// Steps between cells that share no face.
    Index jumps = 0;
};

/// `lags` rise from 1 or more. Distances between cells have the precision of float.
PathSums sum_path(const Path& path, Index owned, const std::vector<Index>& lags, double centre,
                  Runner& runner);

/// For each whole column of `width` places: how many numbers it has, their mean, and the sum of their squared
/// differences from that. A path has these three for each axis of each column.
std::vector<double> column_moments(const Signal& signal, Index width, Runner& runner);
std::vector<double> column_moments(const Path& path, Index width, Runner& runner);

/// The coordinates of `count` places from `begin` on, as a row for each axis. A grid's axes are in C order.
std::vector<std::vector<double>> coordinates_of(const Path& path, Index begin, Index count);

}  // namespace ddsfc::detail::measures
