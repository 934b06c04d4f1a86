#pragma once

// Resistance to rolling, which stands for the corners that real particles have. It is the spring
// and slider of friction.h once more. What slips is R times the relative turn about the axes in the
// contact's plane, and what resists is the couple over R, with R the effective radius.

#include "law/friction.h"

namespace powderpress {

/// `held` is the couple over R on the first sphere at the last commit. A rigid rotation of the
/// pair, however large, is no rolling.
inline Slip pair_roll(const Vec3& held, const Vec3& normal, const Rotation& first,
                      const Rotation& second, double radius) {
  return {radius * tangential((first * second.inverse()).angle(), normal),
          carried_shear(held, normal, first, second)};
}

inline Slip wall_roll(const Vec3& held, const Vec3& normal, const Rotation& rotation,
                      double radius) {
  return {radius * tangential(rotation.angle(), normal), tangential(held, normal)};
}

/// The coefficients for rolling of a contact that has `sliding` for its shear.
template <class Real>
Roughness<Real> against_rolling(const Roughness<Real>& sliding, Real rolling_friction) {
  return {rolling_friction, rolling_friction > 0 ? sliding.stiffness_per_radius : 0,
          sliding.backing};
}

}  // namespace powderpress
