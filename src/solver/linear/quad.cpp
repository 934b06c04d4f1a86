#include "solver/linear/quad.h"

#include <algorithm>

#include "support/vectorise.h"

namespace powderpress {

POWDERPRESS_KERNEL double dot_product(const std::vector<Quad>& a, const std::vector<Quad>& b,
                                      int count) noexcept {
  const float* x = floats(a);
  const float* y = floats(b);
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < kQuad * count; ++k) sum += x[k] * y[k];
  return sum;
}

POWDERPRESS_KERNEL float largest_square(const std::vector<Quad>& values, const float* weights,
                                        int begin, int end) noexcept {
  const float* v = floats(values);
  float largest = 0;
  if (weights == nullptr) {
#pragma omp simd reduction(max : largest)
    for (int n = begin; n < end; ++n) {
      const float square = v[kQuad * n] * v[kQuad * n] + v[kQuad * n + 1] * v[kQuad * n + 1] +
                           v[kQuad * n + 2] * v[kQuad * n + 2];
      largest = square > largest ? square : largest;
    }
  } else {
#pragma omp simd reduction(max : largest)
    for (int n = begin; n < end; ++n) {
      const float square =
          weights[n] * (v[kQuad * n] * v[kQuad * n] + v[kQuad * n + 1] * v[kQuad * n + 1] +
                        v[kQuad * n + 2] * v[kQuad * n + 2]);
      largest = square > largest ? square : largest;
    }
  }
  return largest;
}

POWDERPRESS_KERNEL std::array<float, 2> largest_squares_in_turn(const std::vector<Quad>& values,
                                                                const float* weights, int begin,
                                                                int end) noexcept {
  const float* v = floats(values);
  float first = 0;
  float second = 0;
#pragma omp simd reduction(max : first, second)
  for (int n = begin; n < end; ++n) {
    const float square =
        weights[n] * (v[kQuad * n] * v[kQuad * n] + v[kQuad * n + 1] * v[kQuad * n + 1] +
                      v[kQuad * n + 2] * v[kQuad * n + 2]);
    const float of_second = static_cast<float>((n - begin) & 1) * square;
    first = square - of_second > first ? square - of_second : first;
    second = of_second > second ? of_second : second;
  }
  return {first, second};
}

POWDERPRESS_KERNEL void add_scaled(const std::vector<Quad>& a, float factor,
                                   const std::vector<Quad>& b, std::vector<Quad>& result) noexcept {
  const float* x = floats(a);
  const float* y = floats(b);
  float* sum = floats(result);
  const int count = kQuad * static_cast<int>(result.size());
#pragma omp simd
  for (int k = 0; k < count; ++k) sum[k] = x[k] + factor * y[k];
}

}  // namespace powderpress
