// Where x is the slow axis, as in Fortran order, each cell of a row lies in a cache line of its own, and with
// sides that are powers of two those lines evict each other. So a few runs along the fast axis are read
// whole, interleaved in the cache, and written as short pieces of many rows.
#include "common/transpose.hpp"

#include <cstring>
#include <tuple>

#include "common/simd.hpp"
#include "common/unroll.hpp"
#include "common/values.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kDepth = 64;

/// The runs that are interleaved at once.
template <class T>
constexpr int kWidth = sizeof(T) < 4 ? 16 : 8;

template <class T>
void interleave(const T* __restrict source, Index run_step, Index depth, T* __restrict target,
                Index row_step) {
    std::array<T, kDepth * kWidth<T>> pieces;
    for (Index k = 0; k < depth; ++k)
        unroll<kWidth<T>>([&](auto x) { pieces[k * kWidth<T> + x] = source[x * run_step + k]; });
    for (Index k = 0; k < depth; ++k)
        std::memcpy(target + k * row_step, &pieces[k * kWidth<T>], kWidth<T> * sizeof(T));
}

/// A plane of `width` runs along x, each of `depth` items that are `step` apart.
template <class T>
void transpose(const T* source, Index run_step, Index step, Index width, Index depth, T* target,
               Index row_step) {
    Index x = 0;
    for (; step == 1 && x + kWidth<T> <= width; x += kWidth<T>) {
        for (Index next = x + 2 * kWidth<T>; next < std::min<Index>(x + 3 * kWidth<T>, width); ++next) {
            for (Index k = 0; k < depth; k += 64 / sizeof(T)) prefetch(source + next * run_step + k);
            prefetch(source + next * run_step + depth - 1);
        }
        for (Index k = 0; k < depth; k += kDepth)
            interleave(source + x * run_step + k, run_step, std::min(kDepth, depth - k),
                       target + k * row_step + x, row_step);
    }
    for (; x < width; ++x) {
        for (Index k = 0; k < depth; ++k) target[k * row_step + x] = source[x * run_step + k * step];
    }
}

template <class T>
void copy_items(const Vec3& sides, const T* source, const Vec3& from, T* target, const Vec3& to) {
    if (from[0] == 1) {
        return for_each_row({{}, sides}, [&](const Vec3& row) {
            const T* first = source + dot(row, from);
            // Short rows give the processor no time to see the next ones coming.
            for (Index x = 0; x < sides[0] && row[2] + 1 < sides[2]; x += 64 / sizeof(T))
                prefetch(first + from[2] + x);
            std::copy_n(first, sides[0], target + dot(row, to));
        });
    }
    const int fast = sides[2] > 1 && std::abs(from[2]) < std::abs(from[1]) ? 2 : 1, other = 3 - fast;
    for (Index i = 0; i < sides[other]; ++i)
        transpose(source + i * from[other], from[0], from[fast], sides[0], sides[fast],
                  target + i * to[other], to[fast]);
}

}  // namespace

std::array<int, 3> axes_by_step(const Vec3& sides, const Vec3& steps) {
    const auto rank = [&](int axis) { return std::tuple(sides[axis] == 1, std::abs(steps[axis]), axis); };
    std::array<int, 3> axes{0, 1, 2};
    std::sort(axes.begin(), axes.end(), [&](int a, int b) { return rank(a) < rank(b); });
    return axes;
}

void copy_box(Scalar scalar, const Vec3& sides, const void* source, const Vec3& source_step, void* target,
              const Vec3& target_step) {
    with_type(scalar, [&](auto type) {
        using T = decltype(type);
        vectorized([&] {
            copy_items(sides, static_cast<const T*>(source), source_step, static_cast<T*>(target),
                       target_step);
        });
    });
}

}  // namespace ddsfc::detail
