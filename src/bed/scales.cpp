#include "bed/scales.h"

#include <algorithm>
#include <array>

namespace powderpress {

// Unlike materials carry load in series, so the softer sets the forces: kappa is a harmonic mean.
Scales Scales::of(const Bed& bed, Communicator& communicator) {
  const auto kappa_of = [&](int i) { return bed.materials->material(bed.type[i])->kappa; };
  std::array negated_least{-HUGE_VAL, -HUGE_VAL};
  for (int i = 0; i < bed.owned; ++i) {
    negated_least = {std::max(negated_least[0], -bed.configuration.radius[i]),
                     std::max(negated_least[1], -kappa_of(i))};
  }
  communicator.max(negated_least.data(), negated_least.size());
  const double softest = -negated_least[1];
  std::array<double, 3> sums{static_cast<double>(bed.owned), 0, 0};
  for (int i = 0; i < bed.owned; ++i) {
    sums[1] += bed.configuration.radius[i];
    sums[2] += softest / kappa_of(i);
  }
  communicator.sum_each(sums);
  if (sums[0] == 0) return {};
  return {sums[1] / sums[0], -negated_least[0], softest * (sums[0] / sums[2]), sums[0]};
}

}  // namespace powderpress
