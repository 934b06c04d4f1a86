#include "law/dynamics.h"

#include <algorithm>

namespace powderpress {
namespace {

constexpr double kStepsPerPeriod = 30;

}  // namespace

double suggested_timestep(const ContactLaw& law, const Interface& interface, double radius,
                          double mass) {
  constexpr double kOverlapOverRadius = 0.3;  // typical of full density
  constexpr int kSamples = 200;
  const FrozenContact contact = freeze(interface, radius / 2, {kOverlapOverRadius * radius, true});
  double stiffest = 0;
  for (int i = 0; i < kSamples; ++i) {
    // Samples crowd towards the onset of unloading, where a bond is stiffest.
    const double s = std::pow(static_cast<double>(i) / kSamples, 2);
    const double overlap = contact.max_overlap - s * contact.release;
    stiffest = std::max(stiffest, law.respond(contact, overlap).stiffness);
  }
  return 2 * kPi * std::sqrt(mass / 2 / stiffest) / kStepsPerPeriod;
}

// A closed cell is a block of solid. Its quickest motion is sound with a wavelength of two cells.
double suggested_timestep(const Pores& pores, double radius, double mass) {
  const double volume = sphere_volume(pores.solid_ratio() * radius);
  return 2 * std::cbrt(volume) / std::sqrt(pores.bulk * volume / mass) / kStepsPerPeriod;
}

}  // namespace powderpress
