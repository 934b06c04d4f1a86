#pragma once

#if defined(POWDERPRESS_DISPATCH) && defined(__x86_64__) && defined(__ELF__) && \
    !defined(__clang__) && __GNUC__ >= 12
#define POWDERPRESS_CHOOSES_AT_RUN_TIME
#endif

// POWDERPRESS_KERNEL marks a hot loop. On x86-64, GCC compiles it for AVX-512, AVX2 and the
// baseline, and the loader picks one for the processor at hand. Elsewhere it is compiled once.
#ifdef POWDERPRESS_CHOOSES_AT_RUN_TIME
#define POWDERPRESS_KERNEL \
  __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define POWDERPRESS_KERNEL __attribute__((flatten))
#endif

// POWDERPRESS_INDEPENDENT promises that the next loop's iterations do not depend on each other.
// Unlike `omp simd`, it leaves the compiler free to keep small structs in registers.
#ifdef __clang__
#define POWDERPRESS_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define POWDERPRESS_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace powderpress {

/// The widest that the kernels use on this processor, such as "AVX2".
const char* vector_instructions();

}  // namespace powderpress
