#pragma once

// The largest tension that a bonded contact can carry, and what the regularisation xi does to it.
// Sections 3.1 and 3.2 of Gonzalez (2019); docs/single_contact.md gives the equations.

#include <algorithm>

#include "law/contact_law.h"

namespace powderpress {

/// psi, the ratio of elastic to plastic stiffness.
inline double stiffness_ratio(const Interface& interface) {
  return 2 * interface.modulus / (3 * interface.hardness * interface.c2);
}

/// chi, the ratio of bonding energy to stored elastic energy. Zero without a bond.
inline double bonding_ratio(const FrozenContact& contact) {
  const double ratio = contact.bond_force > 0 ? contact.bond_force / contact.peak_force : 0;
  return ratio * ratio;
}

/// One number for the contact radius at pull-off, and one for the force.
struct PullOff {
  double radius = 0;
  double force = 0;
};

// The functions below throw std::invalid_argument unless 0 < chi <= 1e9 and 0 <= xi <= 1.

/// The contact radius over a_P, and the tension over the peak force.
PullOff pull_off(double chi, double xi);

/// The relative change of pull_off() from its value at xi = 0, with its sign.
PullOff pull_off_error(double chi, double xi);

/// The xi at which each relative error first reaches `error`, or 1 if it never does.
PullOff xi_limits(double chi, double error);

/// The largest xi up to which neither relative error exceeds `error`.
inline double best_xi(double chi, double error) {
  const PullOff limits = xi_limits(chi, error);
  return std::min(limits.radius, limits.force);
}

}  // namespace powderpress
