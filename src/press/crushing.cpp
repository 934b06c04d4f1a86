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

double Crushing::plan() {
  const double wanted = stiffness_ > 0 ? kForceRise * peak_force_ / stiffness_ : 2 * step_;
  step_ =
      std::clamp(wanted, kShortestClosing * start_.diameter(), kLongestClosing * start_.diameter());
  closed_ += step_;
  return step_;
}

void Crushing::observe(double force, const TabletShape& shape, double bonds) {
  stiffness_ = (force - force_) / step_;
  force_ = force;
  peak_force_ = std::max(peak_force_, force);
  damage_ = (bonds_.all - bonds) / std::max(bonds_.crossing, 1.0);
  if (shape.tilt() > kToppledTilt) {
    verdict_ = Verdict::kToppled;
  } else if (force < (1 - kForceDrop) * peak_force_ && damage_ > kCrackDamage) {
    verdict_ = Verdict::kCracked;
  } else if (squeeze() >= most_squeeze_) {
    verdict_ = Verdict::kFlattened;
  }
}

}  // namespace powderpress
