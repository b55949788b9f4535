// The sums of x[i] * x[i + lag] for every lag up to a limit, from a signal that comes piece by piece.
#pragma once

#include <vector>

#include "common/buffer.hpp"

namespace ddsfc::detail::measures {

/// A Fourier transform of one length, a power of two. Its result stays in bit-reversed order.
class Transform {
public:
    explicit Transform(Index least_size);

    Index size() const { return size_; }
    void apply(double* real, double* imaginary) const;

private:
    Index size_ = 4;
    Buffer<double> twiddles_;  ///< For each pass, rows of cosines and of sines.
};

/// The transforms for a longest lag. They are only read, so all tasks share them.
struct LagPlan {
    LagPlan(Index longest, Index length);

    /// How many values a piece may own. It holds `max_lag` more, where the signal has them.
    Index piece() const { return whole.size() - 2 * max_lag; }

    Index max_lag;
    Transform whole, overlap;
};

class LaggedProducts {
public:
    explicit LaggedProducts(const LagPlan& plan);

    /// Adds the pairs among `count` values that begin with one of the first `owned`.
    void add(const double* values, Index count, Index owned);

    /// For the lags from 0. Call it once, after the last `add`.
    std::vector<double> finish();

private:
    /// The sum of the power spectra of some pieces.
    class Power {
    public:
        explicit Power(const Transform& transform);
        void add(const double* values, Index count);
        void add_products(double sign, std::vector<double>& sums);

    private:
        /// Keeps the real and the imaginary parts from competing for the same sets of the cache.
        static constexpr Index kPadding = 72;

        double* real() { return parts_.data(); }
        double* imaginary() { return parts_.data() + transform_.size() + kPadding; }
        void flush();

        const Transform& transform_;
        Buffer<double> parts_, power_;  ///< Aligned, so that no vector straddles two lines of the cache.
        bool half_full_ = false;
    };

    Index max_lag_;
    Power whole_, overlap_;
};

}  // namespace ddsfc::detail::measures
