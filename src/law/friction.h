#pragma once

// Coulomb friction on top of the normal law: a tangential spring, driven by slip since the last
// commit and capped at a limit. The model is this project's own; docs/model.md describes it.

#include <algorithm>
#include <cmath>

#include "law/backing.h"
#include "law/contact_law.h"
#include "support/rotation.h"
#include "support/vec3.h"

namespace powderpress {

/// What a frictional contact remembers of the last commit, as its first particle sees it.
/// An anchor of NaN means that there is nothing to measure slip from.
struct Grip {
  Vec3 anchor;  ///< for a pair, the normal; at a wall, the particle's centre in the wall's frame
  Vec3 shear;   ///< the tangential force on the particle
};

/// The coefficients of one contact's tangential force.
template <class Real>
struct Roughness {
  Real friction = 0;
  Real stiffness_per_radius = 0;  ///< Mindlin's 8 G
  Real backing = 0;               ///< Backing::share_of() the contact
};

/// One contact's friction, while its history is frozen.
struct FrozenGrip : Roughness<double> {
  Grip grip;

  FrozenGrip() = default;
  FrozenGrip(const Interface& interface, const Grip& committed) : grip(committed) {
    take_roughness(interface);
  }

  /// A share of zero makes the contact smooth.
  void take_roughness(const Interface& interface, double share = 1) {
    friction = share * interface.friction;
    stiffness_per_radius = share * 8 * interface.shear_modulus;
    backing = 0;
  }

  /// Of surfaces that have no friction until the next commit.
  static FrozenGrip loose(const Vec3& anchor) { return {Interface{}, Grip{anchor, {}}}; }
  bool is_loose() const { return stiffness_per_radius == 0; }

  /// `contact` is the flat that has this backing.
  void back_with(const Backing& cells, const FrozenContact& contact) {
    stiffness_per_radius *= cells.stiffening();
    backing = cells.share_of(contact);
  }
};

template <class Real>
struct BasicShear {
  Vector3<Real> force;    ///< on the first particle
  Vector3<Real> elastic;  ///< what the force would be without a limit
  Real stiffness = 0;
  Real limit = 0;

  Real energy() const { return stiffness > 0 ? squared_norm(force) / (2 * stiffness) : 0; }
};

/// How two surfaces have moved past each other since the last commit.
template <class Real>
struct BasicSlip {
  Vector3<Real> distance;  ///< of the first surface over the second
  Vector3<Real> carried;   ///< the committed shear force, turned with the contact
};

using Shear = BasicShear<double>;
using Slip = BasicSlip<double>;

/// An angle over its sine, from the square of its chord in a unit circle.
template <class Real>
Real arc_over_sine(Real chord2) {
  constexpr auto kLeast = static_cast<Real>(1e-12);
  const Real angle_over_chord = 1 + chord2 * (Real{1} / 24 + chord2 * (Real{3} / 640));
  const Real half_cosine2 = 1 - chord2 / 4;
  return angle_over_chord / std::sqrt(half_cosine2 > kLeast ? half_cosine2 : kLeast);
}

/// The tangent vector at `normal` that points to `direction`, with the angle between as its length.
inline Vec3 arc_towards(const Vec3& direction, const Vec3& normal) {
  return arc_over_sine(squared_norm(direction - normal)) * tangential(direction, normal);
}

/// The shear force, turned with a pair of spheres. About the normal it follows the one that twists
/// less. If a spinning fine could drag it round, that would drive the spin on for ever.
template <class Real = double>
Vector3<Real> carried_shear(const Vector3<Real>& shear, const Vector3<Real>& normal,
                            const BasicRotation<Real>& first, const BasicRotation<Real>& second) {
  const Vector3<Real> mean = tangential(Real{0.5} * (first(shear) + second(shear)), normal);
  const Real one = 2 * dot(first.vector, normal);
  const Real other = 2 * dot(second.vector, normal);
  const Real lower = one < other ? one : other;
  const Real upper = one < other ? other : one;
  const Real least = lower > 0 ? lower : (upper < 0 ? upper : 0);
  const Real back = (least - (one + other) / 2) / 2;  // the tangent of half the angle
  return (1 / (1 + back * back)) * ((1 - back * back) * mean + 2 * back * cross(normal, mean));
}

/// Follows the two material points that met at the last commit, each on its own sphere. A rigid
/// rotation of the pair, however large, gives no slip and turns the shear force with it.
/// The levers are the distances from the centres to the contact.
inline Slip pair_slip(const Grip& grip, const Vec3& normal, const Rotation& first,
                      double first_lever, const Rotation& second, double second_lever) {
  return {-first_lever * arc_towards(first(grip.anchor), normal) -
              second_lever * arc_towards(second(grip.anchor), normal),
          carried_shear(grip.shear, normal, first, second)};
}

/// `centre` is in the wall's frame.
inline Slip wall_slip(const Grip& grip, const Vec3& normal, const Vec3& centre,
                      const Rotation& rotation, double lever) {
  return {tangential(centre - grip.anchor, normal) - lever * cross(rotation.angle(), normal),
          tangential(grip.shear, normal)};
}

/// Roughness::backing at a wall that does not bond, from the present `push` of the cell's face.
template <class Real>
Real backing_at_wall(Real push, Real force, Real peak_force) {
  constexpr Real kMostBacking = 100;
  const Real backed = std::min(force, peak_force);
  return backed > 0 ? std::min(push / backed, kMostBacking) : 0;
}

/// The share of an elastic force of the given size that a contact can carry.
template <class Real>
Real share_within(Real limit, Real size) {
  return (size > limit ? limit : 1) / (size > limit ? size : 1);
}

/// The limit is mu times the compressive force. An intact bond keeps, if that is more, mu times the
/// force that formed its remaining area, or times its tensile strength if that is less. Both
/// forces count the push of the cells' face.
template <class Real>
BasicShear<Real> resist(const Roughness<Real>& contact, const BasicSlip<Real>& slip,
                        const BasicFrozenContact<Real>& normal, const BasicResponse<Real>& response,
                        Real overlap) {
  const Real radius = normal.contact_radius(overlap, response.closure);
  const Real stiffness = contact.stiffness_per_radius * radius;
  const Real formed =
      (1 + contact.backing) * normal.peak_force * response.closure * response.closure;
  const Real tensile = normal.bond_force * response.closure * std::sqrt(response.closure);
  const Real bond = formed < tensile ? formed : tensile;
  const Real backed = response.force < normal.peak_force ? response.force : normal.peak_force;
  const Real pressed = response.force + contact.backing * backed;
  const Real limit = contact.friction * (pressed > bond ? pressed : bond);
  const Vector3<Real> elastic = slip.carried - stiffness * slip.distance;
  // Spelt out, because GCC does not vectorise the copy of a whole vector.
  return {share_within(limit, norm(elastic)) * elastic,
          {elastic.x, elastic.y, elastic.z},
          stiffness,
          limit};
}

/// The potential whose gradient is the capped force, while stiffness and limit are held: the work
/// to stretch the spring to `elastic_force`, sliding included.
template <class Real>
Real shear_potential(Real elastic_force, Real stiffness, Real limit) {
  const Real held = elastic_force < limit ? elastic_force : limit;
  return held * (elastic_force - held / 2) / stiffness;
}

}  // namespace powderpress
