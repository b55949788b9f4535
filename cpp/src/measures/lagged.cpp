// The lagged products of a piece are the transform of its power spectrum (Wiener and Khinchin). Spectra add
// up, so one transform back serves all pieces, and their bit-reversed order is undone only then. Two pieces
// share a transform as its real and its imaginary part: their cross terms end in the imaginary result.
#include "measures/lagged.hpp"

#include <algorithm>
#include <cmath>

#include "common/simd.hpp"

namespace ddsfc::detail::measures {
namespace {

constexpr double kTurn = 6.283185307179586476925286766559;
/// Longer pieces waste less on their overlaps, and shorter ones stay in the cache.
constexpr Index kLagsAPiece = 16, kLeastPiece = 1024;

/// A part of a transform that is no longer goes through all its passes at once, in the nearest cache.
constexpr Index kCachedSpan = 1024;

bool is_power_of_four(Index size) { return (size & 0x5555555555555555) != 0; }

void butterflies_of_two(double* __restrict ar, double* __restrict ai, double* __restrict br,
                        double* __restrict bi, const double* __restrict w, Index count) {
    for (Index j = 0; j < count; ++j) {
        const double r = ar[j] - br[j], i = ai[j] - bi[j];
        ar[j] += br[j];
        ai[j] += bi[j];
        br[j] = r * w[j] - i * w[count + j];
        bi[j] = r * w[count + j] + i * w[j];
    }
}

/// Two passes of decimation in frequency at once. Without twiddles, they are the last two.
template <bool kTwiddles>
void butterflies_of_four(double* __restrict ar, double* __restrict ai, double* __restrict br,
                         double* __restrict bi, double* __restrict cr, double* __restrict ci,
                         double* __restrict dr, double* __restrict di, const double* __restrict w,
                         Index count) {
    constexpr Index kStep = kTwiddles ? 1 : 4;
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep  // GCC forgets the restrictions once it has inlined this.
#endif
    DDSFC_KEEP_LOOP
    for (Index k = 0; k < count; ++k) {
        const Index j = kStep * k;
        const auto store = [&](double& real, double& imaginary, double r, double i, Index power) {
            if constexpr (kTwiddles) {
                const double cosine = w[(2 * power - 2) * count + j], sine = w[(2 * power - 1) * count + j];
                real = r * cosine - i * sine;
                imaginary = r * sine + i * cosine;
            } else {
                real = r;
                imaginary = i;
            }
        };
        const double sum_r = ar[j] + cr[j], sum_i = ai[j] + ci[j];
        const double gap_r = ar[j] - cr[j], gap_i = ai[j] - ci[j];
        const double odd_r = br[j] + dr[j], odd_i = bi[j] + di[j];
        const double turn_r = bi[j] - di[j], turn_i = dr[j] - br[j];
        ar[j] = sum_r + odd_r;
        ai[j] = sum_i + odd_i;
        store(br[j], bi[j], sum_r - odd_r, sum_i - odd_i, 2);
        store(cr[j], ci[j], gap_r + turn_r, gap_i + turn_i, 1);
        store(dr[j], di[j], gap_r - turn_r, gap_i - turn_i, 3);
    }
}

/// The number after `reversed`, when counting with the bits of `size` reversed.
Index next_reversed(Index reversed, Index size) {
    Index bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    return reversed | bit;
}

}  // namespace

Transform::Transform(Index least_size) {
    while (size_ < least_size) size_ *= 2;
    twiddles_ = Buffer<double>(2 * size_);
    double* next = twiddles_.data();
    const auto add_rows = [&](Index count, Index power, Index span) {
        const double angle = -kTurn * static_cast<double>(power) / static_cast<double>(span);
        for (Index j = 0; j < count; ++j) *next++ = std::cos(angle * static_cast<double>(j));
        for (Index j = 0; j < count; ++j) *next++ = std::sin(angle * static_cast<double>(j));
    };
    Index span = size_;
    if (!is_power_of_four(span)) add_rows(span /= 2, 1, size_);
    for (; span > 4; span /= 4) {
        for (Index power = 1; power <= 3; ++power) add_rows(span / 4, power, span);
    }
}

void Transform::apply(double* real, double* imaginary) const {
    vectorized([size = size_, real, imaginary, twiddles = twiddles_.data()] {
        const double* w = twiddles;
        Index span = size;
        if (!is_power_of_four(span)) {
            span /= 2;
            butterflies_of_two(real, imaginary, real + span, imaginary + span, w, span);
            w += 2 * span;
        }
        const auto pass = [](double* r, double* i, Index count, const double*& next, Index q) {
            for (const double* end = r + count; r < end; r += 4 * q, i += 4 * q)
                butterflies_of_four<true>(r, i, r + q, i + q, r + 2 * q, i + 2 * q, r + 3 * q, i + 3 * q,
                                          next, q);
            next += 6 * q;
        };
        for (; span > kCachedSpan; span /= 4) pass(real, imaginary, size, w, span / 4);
        for (double *r = real, *i = imaginary; r < real + size; r += span, i += span) {
            const double* own = w;
            for (Index part = span; part > 16; part /= 4) pass(r, i, span, own, part / 4);
            if (span >= 16) pass(r, i, span, own, 4);  // As a constant, which makes each loop one vector.
            butterflies_of_four<false>(r, i, r + 1, i + 1, r + 2, i + 2, r + 3, i + 3, nullptr, span / 4);
        }
    });
}

LagPlan::LagPlan(Index longest, Index length)
    : max_lag(longest),
      whole(std::min(std::max(kLagsAPiece * longest, kLeastPiece), length + 2 * longest)),
      overlap(2 * longest) {}

LaggedProducts::Power::Power(const Transform& transform)
    : transform_(transform), parts_(2 * transform.size() + kPadding), power_(transform.size()) {
    std::fill_n(power_.data(), transform.size(), 0.0);
}

void LaggedProducts::Power::add(const double* values, Index count) {
    if (count == 0) return;
    double* part = half_full_ ? imaginary() : real();
    std::fill(std::copy_n(values, count, part), part + transform_.size(), 0.0);
    half_full_ = !half_full_;
    if (!half_full_) flush();
}

void LaggedProducts::Power::flush() {
    transform_.apply(real(), imaginary());
    vectorized([size = transform_.size(), r = real(), i = imaginary(), power = power_.data()] {
        for (Index j = 0; j < size; ++j) power[j] += r[j] * r[j] + i[j] * i[j];
    });
}

void LaggedProducts::Power::add_products(double sign, std::vector<double>& sums) {
    const Index size = transform_.size();
    if (half_full_) {
        std::fill_n(imaginary(), size, 0.0);
        flush();
    }
    std::fill_n(imaginary(), size, 0.0);
    for (Index j = 0, at = 0; j < size; ++j, at = next_reversed(at, size)) real()[j] = power_[at];
    transform_.apply(real(), imaginary());
    const Index lags = std::min(size, static_cast<Index>(sums.size()));
    for (Index lag = 0, at = 0; lag < lags; ++lag, at = next_reversed(at, size)) {
        sums[lag] += sign * real()[at] / static_cast<double>(size);
    }
}

LaggedProducts::LaggedProducts(const LagPlan& plan)
    : max_lag_(plan.max_lag), whole_(plan.whole), overlap_(plan.overlap) {}

void LaggedProducts::add(const double* values, Index count, Index owned) {
    whole_.add(values, count);
    overlap_.add(values + owned, count - owned);  // Its pairs belong to the next piece.
}

std::vector<double> LaggedProducts::finish() {
    std::vector<double> sums(max_lag_ + 1);
    whole_.add_products(1, sums);
    overlap_.add_products(-1, sums);
    return sums;
}

}  // namespace ddsfc::detail::measures
