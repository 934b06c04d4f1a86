#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace powderpress {

/// Seeded random numbers that are the same with every standard library, which the standard's
/// distributions and shuffle are not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }

  template <class Value>
  void shuffle(std::vector<Value>& values) {
    for (std::size_t n = values.size(); n > 1; --n) std::swap(values[n - 1], values[engine_() % n]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace powderpress
