#include "bed/scales.h"

#include <algorithm>
#include <array>

namespace powderpress {

// Unlike materials carry load in series, so the softer sets the forces: kappa is a harmonic mean.
Scales Scales::of(const Bed& bed, Communicator& communicator) {
  enum { kSoftest, kHardest, kMostCompliant, kStiffest, kSmallest, kExtremes };
  enum { kParticles, kRadius, kLengthScale, kSoftness, kSums };
  std::array<double, kExtremes> extremes{};  // the least by their reciprocals
  std::array<double, kSums> sums{};
  for (int i = 0; i < bed.owned; ++i) {
    const Material& material = *bed.materials->material(bed.type[i]);
    const double radius = bed.configuration.radius[i];
    const std::array values{1 / material.kappa, material.kappa, 1 / material.youngs_modulus,
                            material.youngs_modulus, 1 / radius};
    for (int k = 0; k < kExtremes; ++k) extremes[k] = std::max(extremes[k], values[k]);
    sums = {i + 1.0, sums[kRadius] + radius, sums[kLengthScale] + bed.length_scale(i),
            sums[kSoftness] + values[kSoftest]};
  }
  communicator.max(extremes.data(), extremes.size());
  communicator.sum_each(sums);
  if (sums[kParticles] == 0) return {};
  return {sums[kRadius] / sums[kParticles],
          1 / extremes[kSmallest],
          sums[kParticles] / sums[kSoftness],
          sums[kParticles],
          std::max(extremes[kSoftest] * extremes[kHardest],
                   extremes[kMostCompliant] * extremes[kStiffest]),
          sums[kLengthScale] / sums[kParticles],
          std::max(1 / extremes[kSmallest], bed.least_length_scale())};
}

double least_length_scale_of(const double* radii, int count, Communicator& communicator) {
  constexpr double kShare = 0.75;
  std::array<double, 2> sums{};
  for (int i = 0; i < count; ++i)
    sums = {sums[0] + radii[i] * radii[i] * radii[i], sums[1] + radii[i] * radii[i]};
  communicator.sum_each(sums);
  return sums[1] > 0 ? kShare * sums[0] / sums[1] : 0;
}

}  // namespace powderpress
