#include "support/vectorise.h"

namespace powderpress {

const char* vector_instructions() {
#if defined(POWDERPRESS_CHOOSES_AT_RUN_TIME)
  if (__builtin_cpu_supports("x86-64-v4")) return "AVX-512";
  return __builtin_cpu_supports("x86-64-v3") ? "AVX2" : "SSE2";
#elif defined(__AVX512F__)
  return "AVX-512";
#elif defined(__AVX2__)
  return "AVX2";
#elif defined(__SSE2__)
  return "SSE2";
#elif defined(__ARM_NEON)
  return "NEON";
#else
  return "those of the compiler's target";
#endif
}

}  // namespace powderpress
