#include "bed/scales.h"

#include <algorithm>
#include <array>

namespace powderpress {
namespace {

/// The least value of a positive property of the particles, and the greatest over that.
struct Spread {
  template <class Property>
  Spread(const Bed& bed, Communicator& communicator, Property property) {
    std::array extremes{-HUGE_VAL, 0.0};
    for (int i = 0; i < bed.owned; ++i)
      extremes = {std::max(extremes[0], -property(i)), std::max(extremes[1], property(i))};
    communicator.max(extremes.data(), extremes.size());
    least = -extremes[0];
    ratio = extremes[1] / least;
  }

  double least;
  double ratio;
};

}  // namespace

// Unlike materials carry load in series, so the softer sets the forces: kappa is a harmonic mean.
Scales Scales::of(const Bed& bed, Communicator& communicator) {
  const auto kappa_of = [&](int i) { return bed.materials->material(bed.type[i])->kappa; };
  const Spread kappas(bed, communicator, kappa_of);
  const Spread moduli(bed, communicator,
                      [&](int i) { return bed.materials->material(bed.type[i])->youngs_modulus; });
  const Spread radii(bed, communicator, [&](int i) { return bed.configuration.radius[i]; });
  std::array<double, 3> sums{static_cast<double>(bed.owned), 0, 0};
  for (int i = 0; i < bed.owned; ++i) {
    sums[1] += bed.configuration.radius[i];
    sums[2] += kappas.least / kappa_of(i);
  }
  communicator.sum_each(sums);
  if (sums[0] == 0) return {};
  return {sums[1] / sums[0], radii.least, kappas.least * (sums[0] / sums[2]), sums[0],
          std::max(kappas.ratio, moduli.ratio)};
}

}  // namespace powderpress
