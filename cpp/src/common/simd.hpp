// Vector instructions chosen at run time, so that one binary runs on any processor of its family.
//
// Kernels are plain loops for the compiler to vectorize. They use no operation whose result depends on the
// vector width, so both builds of a kernel give the same bits.
#pragma once

// Before a short loop. GCC would unroll it, and then fail to make vector instructions of it.
#if defined(__GNUC__)
#define DDSFC_KEEP_LOOP _Pragma("GCC unroll 1")
#else
#define DDSFC_KEEP_LOOP
#endif

namespace ddsfc::detail {

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32) && !defined(DDSFC_NO_DISPATCH)

template <class Kernel>
__attribute__((target("avx2,bmi,bmi2,popcnt"), flatten)) void run_with_avx2(const Kernel& kernel) {
    kernel();
}

/// Runs `kernel`, with all that it inlines, compiled for the widest vectors that this processor has.
template <class Kernel>
void vectorized(const Kernel& kernel) {
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        run_with_avx2(kernel);
    } else {
        kernel();
    }
}

#else

template <class Kernel>
void vectorized(const Kernel& kernel) {
    kernel();
}

#endif

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

}  // namespace ddsfc::detail
