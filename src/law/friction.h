#pragma once

// Coulomb friction on top of the normal law: a tangential spring, driven by slip since the last
// commit and capped at a limit. The model is this project's own; docs/model.md describes it.

#include <algorithm>
#include <cmath>

#include "law/material.h"
#include "support/rotation.h"
#include "support/vec3.h"

namespace powderpress {

/// What a frictional contact remembers of the last commit, as its first particle sees it.
struct Grip {
  Vec3 anchor;  ///< for a pair, the normal; at a wall, the particle's centre in the wall's frame
  Vec3 shear;   ///< the tangential force on the particle
};

/// The coefficients of one contact's tangential force, while its history is frozen.
struct FrozenGrip {
  Grip grip;
  double friction = 0;
  double stiffness_per_radius = 0;  ///< Mindlin's 8 G
  double bond_strength = 0;         ///< 2 K_Ic sqrt(pi) for an intact bond

  FrozenGrip() = default;
  FrozenGrip(const Interface& interface, const Grip& committed, bool bonded)
      : grip(committed),
        friction(interface.friction),
        stiffness_per_radius(8 * interface.shear_modulus),
        bond_strength(bonded ? 2 * std::sqrt(kPi) * interface.toughness : 0) {}
};

struct Shear {
  Vec3 force;    ///< on the first particle
  Vec3 elastic;  ///< what the force would be without a limit
  double stiffness = 0;
  double limit = 0;

  double energy() const { return stiffness > 0 ? squared_norm(force) / (2 * stiffness) : 0; }
};

/// How two surfaces have moved past each other since the last commit.
struct Slip {
  Vec3 distance;  ///< of the first surface over the second
  Vec3 carried;   ///< the committed shear force, turned with the contact
};

/// The tangent vector at `normal` that points to `direction`, with the angle between as its length.
inline Vec3 arc_towards(const Vec3& direction, const Vec3& normal) {
  const double chord2 = squared_norm(direction - normal);
  const double angle_over_chord = 1 + chord2 * (1.0 / 24 + chord2 * (3.0 / 640));
  const double chord_over_sine = 1 / std::sqrt(std::max(1 - chord2 / 4, 1e-12));
  return (angle_over_chord * chord_over_sine) * tangential(direction, normal);
}

/// Follows the two material points that met at the last commit, each on its own sphere. A rigid
/// rotation of the pair, however large, gives no slip and turns the shear force with it.
/// The levers are the distances from the centres to the contact.
inline Slip pair_slip(const Grip& grip, const Vec3& normal, const Rotation& first,
                      double first_lever, const Rotation& second, double second_lever) {
  return {-first_lever * arc_towards(first(grip.anchor), normal) -
              second_lever * arc_towards(second(grip.anchor), normal),
          tangential(0.5 * (first(grip.shear) + second(grip.shear)), normal)};
}

/// `centre` is in the wall's frame.
inline Slip wall_slip(const Grip& grip, const Vec3& normal, const Vec3& centre,
                      const Rotation& rotation, double lever) {
  return {tangential(centre - grip.anchor, normal) - lever * cross(rotation.angle(), normal),
          tangential(grip.shear, normal)};
}

inline Shear resist(const FrozenGrip& contact, const Slip& slip, double normal_force,
                    double contact_radius) {
  Shear shear;
  shear.stiffness = contact.stiffness_per_radius * contact_radius;
  const double bond = contact.bond_strength * contact_radius * std::sqrt(contact_radius);
  shear.limit = contact.friction * (std::max(normal_force, 0.0) + bond);
  shear.elastic = slip.carried - shear.stiffness * slip.distance;
  const double size = norm(shear.elastic);
  shear.force = (size > shear.limit ? shear.limit / size : 1.0) * shear.elastic;
  return shear;
}

/// The potential whose gradient is the capped force, while stiffness and limit are held: the work
/// to stretch the spring to `elastic_force`, sliding included.
inline double shear_potential(double elastic_force, double stiffness, double limit) {
  const double held = std::min(elastic_force, limit);
  return held * (elastic_force - held / 2) / stiffness;
}

}  // namespace powderpress
