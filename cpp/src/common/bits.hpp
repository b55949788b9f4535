// Bit operations that C++17 lacks.
#pragma once

#include <cstdint>
#include <cstring>

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace ddsfc::detail {

/// The place of the lowest set bit. `bits` must not be 0.
inline int lowest_bit(std::uint64_t bits) {
#ifdef _MSC_VER
    unsigned long place = 0;
    _BitScanForward64(&place, bits);
    return static_cast<int>(place);
#else
    return __builtin_ctzll(bits);
#endif
}

/// The place of the highest set bit. `bits` must not be 0.
inline int highest_bit(std::uint64_t bits) {
#ifdef _MSC_VER
    unsigned long place = 0;
    _BitScanReverse64(&place, bits);
    return static_cast<int>(place);
#else
    return 63 - __builtin_clzll(bits);
#endif
}

template <class To, class From>
To bit_cast(const From& from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

/// `condition ? a : b` in a form that compilers do not turn into a branch.
template <class Unsigned>
constexpr Unsigned select(bool condition, Unsigned a, Unsigned b) {
    return b ^ ((a ^ b) & (Unsigned{0} - condition));
}

/// A well-mixed hash of an integer: the finalizer of SplitMix64 (Steele, Lea and Flood 2014).
constexpr std::uint64_t mix(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

}  // namespace ddsfc::detail
