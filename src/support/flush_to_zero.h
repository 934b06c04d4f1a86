#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace powderpress {

/// While it lives, subnormal numbers count as zero. A disturbance fades through them on its way
/// across a bed, and x86 processors take a hundred times longer over each.
class FlushToZero {
 public:
#ifdef __SSE__
  FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | kFlushResults | kFlushInputs); }
  ~FlushToZero() { _mm_setcsr(saved_); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  static constexpr unsigned kFlushResults = 0x8000;
  static constexpr unsigned kFlushInputs = 0x0040;
  unsigned saved_;
#endif
};

}  // namespace powderpress
