#include "bed/scales.h"

#include <algorithm>
#include <array>

namespace powderpress {

Scales Scales::of(const Bed& bed, Communicator& communicator) {
  std::array<double, 3> sums{static_cast<double>(bed.owned), 0, 0};
  double smallest = HUGE_VAL;
  for (int i = 0; i < bed.owned; ++i) {
    sums[1] += bed.configuration.radius[i];
    sums[2] += bed.materials->material(bed.type[i])->kappa;
    smallest = std::min(smallest, bed.configuration.radius[i]);
  }
  communicator.sum_each(sums);
  smallest = -communicator.max_of(-smallest);
  if (sums[0] == 0) return {};
  return {sums[1] / sums[0], smallest, sums[2] / sums[0], sums[0]};
}

}  // namespace powderpress
