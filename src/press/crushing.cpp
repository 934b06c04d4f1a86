#include "press/crushing.h"

#include <algorithm>

namespace powderpress {
namespace {

// A step raises the force by about this share, which is how closely its peak is found.
constexpr double kForceRise = 0.04;

// In diameters.
constexpr double kShortestClosing = 1e-3;
constexpr double kLongestClosing = 4e-3;

// A crack sheds this share of the force and does this much damage. A fall in force without the
// damage is a chip off the rim, or the tablet settling between the platens.
constexpr double kForceDrop = 0.3;
constexpr double kCrackDamage = 0.3;

constexpr double kToppledTilt = 20 * kPi / 180;

}  // namespace

// The slab is widened for a bed in layers, of which none may lie in the middle.
Clamp upright_middle(const Bed& bed, const TabletShape& shape, double length_scale,
                     Communicator& communicator) {
  const double enough = std::cbrt(shape.particles * shape.particles) / 3;
  Clamp clamp{2, shape.centre.z, length_scale / 8, true};
  const auto held = [&] {
    const auto first = bed.configuration.position.begin();
    const auto holds = [&](const Vec3& centre) { return clamp.holds(centre); };
    return communicator.sum_of(static_cast<double>(std::count_if(first, first + bed.owned, holds)));
  };
  while (held() < enough) clamp.half_width *= 1.25;
  return clamp;
}

void CrackDetector::observe(double gap, double force, const TabletShape& shape, double bonds) {
  // Platens that draw back lower the force too.
  if (has_cracked_ || has_toppled_ || gap > least_gap_) return;
  least_gap_ = gap;
  peak_force_ = std::max(peak_force_, force);
  damage_ = (start_.all - bonds) / std::max(start_.crossing, 1.0);
  has_toppled_ = shape.tilt() > kToppledTilt;
  has_cracked_ = !has_toppled_ && force < (1 - kForceDrop) * peak_force_ && damage_ > kCrackDamage;
}

double Crushing::plan() {
  const double wanted = stiffness_ > 0 ? kForceRise * peak_force() / stiffness_ : 2 * step_;
  step_ =
      std::clamp(wanted, kShortestClosing * start_.diameter(), kLongestClosing * start_.diameter());
  closed_ += step_;
  return step_;
}

void Crushing::observe(double force, const TabletShape& shape, double bonds) {
  stiffness_ = (force - force_) / step_;
  force_ = force;
  detector_.observe(-closed_, force, shape, bonds);
}

Crushing::Verdict Crushing::verdict() const {
  if (detector_.has_toppled()) return Verdict::kToppled;
  if (detector_.has_cracked()) return Verdict::kCracked;
  return squeeze() >= most_squeeze_ ? Verdict::kFlattened : Verdict::kOpen;
}

}  // namespace powderpress
