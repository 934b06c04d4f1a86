#pragma once

// The normal contact law of M. Gonzalez, "Generalized loading-unloading contact laws for
// elasto-plastic spheres with bonding strength" (2019). docs/model.md gives the equations.
//
// Use: freeze() a contact's history into coefficients, respond() to any number of trial overlaps,
// and advance() the history once an overlap is accepted. Only advance() yields a new history.

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "law/material.h"
#include "support/elementary.h"
#include "support/vec3.h"

namespace powderpress {

/// All that a contact remembers: a_P follows from the largest overlap, and a_B is a_P or zero.
struct History {
  double max_overlap = 0;
  bool bonded = false;
};

/// The coefficients of one contact's force against overlap, while its history is frozen.
template <class Real>
struct BasicFrozenContact {
  Real max_overlap = 0;
  Real release = 0;      ///< how far below max_overlap the surfaces part
  Real peak_force = 0;   ///< the force at max_overlap
  Real bond_force = 0;   ///< 2 K_Ic sqrt(pi a_B^3)
  Real force_scale = 0;  ///< in plastic flow P = force_scale q^(1 + hardening) ...
  Real spreading = 0;    ///< ... where q = (a / radius)^2 = spreading * overlap
  Real hardening = 0;    ///< 1 / (2 m)
  Real radius = 0;       ///< effective radius of the two bodies

  /// The radius of the flat left by plastic flow up to `overlap`.
  Real flat_radius(Real overlap) const { return radius * std::sqrt(spreading * overlap); }

  /// The contact radius a, given Response::closure at the same overlap.
  Real contact_radius(Real overlap, Real closure) const {
    return closure * flat_radius(overlap > max_overlap ? overlap : max_overlap);
  }

  /// The largest pull that the bond bears, within about a tenth. A weak one breaks only once most
  /// of the flat has recovered. law/pull_off.h has the exact value.
  Real bond_strength() const {
    return bond_force * bond_force / (Real{1.7} * peak_force + bond_force + kTiny<Real>);
  }

  /// The gap up to which the contact still acts; zero unless it recovers past its first touch.
  Real reach() const { return std::max(Real{0}, release - max_overlap); }
};

template <class Real>
struct BasicResponse {
  Real force = 0;      ///< positive repels
  Real stiffness = 0;  ///< d force / d overlap
  Real energy = 0;     ///< the integral of force over overlap, zero when apart
  Real closure = 0;    ///< a / a_P: one in plastic flow, zero when apart
};

using FrozenContact = BasicFrozenContact<double>;
using Response = BasicResponse<double>;

inline double effective_radius(double first, double second) {
  return first * second / (first + second);
}

inline FrozenContact freeze(const Interface& interface, double radius, const History& history) {
  FrozenContact contact;
  contact.max_overlap = history.max_overlap;
  contact.radius = radius;
  contact.force_scale = interface.hardness * radius * radius;
  contact.spreading = 2 * interface.c2 / radius;
  contact.hardening = 0.5 / interface.m;

  const double q = contact.spreading * history.max_overlap;
  const double flat = contact.flat_radius(history.max_overlap);
  contact.peak_force = contact.force_scale * q * fractional_power(q, contact.hardening);
  contact.release = 3 * contact.peak_force / (4 * interface.modulus * flat + kTiny<double>);
  if (history.bonded) contact.bond_force = 2 * interface.toughness * flat * std::sqrt(kPi * flat);
  return contact;
}

/// The history after the contact has come to rest at `overlap`.
inline History advance(const FrozenContact& contact, const History& history, double overlap) {
  const double lasting = history.bonded ? contact.release : 0;  // the retreat that a bond survives
  return {std::max(overlap, history.max_overlap), history.max_overlap - overlap < lasting};
}

/// The largest FrozenContact::reach() of any history, at an effective radius up to `radius`.
double largest_reach(const Interface& interface, double radius);

class ContactLaw {
 public:
  static constexpr double kDefaultXi = 0.01;

  /// xi regularises the bond force. Zero gives the original law, whose force jumps at the onset
  /// of unloading: good for plots, not for simulations.
  explicit ContactLaw(double xi = kDefaultXi);

  double xi() const { return xi_; }

  Response respond(const FrozenContact& contact, double overlap) const {
    return respond(contact, overlap, contact.max_overlap - overlap);
  }

  /// The same in either precision, for a caller that knows the retreat, max_overlap - overlap,
  /// better than that difference gives it. Free of branches, so a loop over contacts vectorises.
  template <class Real>
  BasicResponse<Real> respond(const BasicFrozenContact<Real>& contact, Real overlap,
                              Real retreat) const;

  /// A place in work_spline(): the first of four coefficients, and the argument of their cubic.
  template <class Real>
  struct SplinePlace {
    int first;
    Real argument;
  };

  /// respond() but for its one look-up in a table, which a caller may do for many contacts at once.
  /// The energy has yet to be lowered by release * bond_force * work_spline() at `place`.
  template <class Real>
  BasicResponse<Real> respond_without_bond_work(const BasicFrozenContact<Real>& contact,
                                                Real overlap, Real retreat,
                                                SplinePlace<Real>& place) const;

  template <class Real>
  const Real* work_spline() const {
    return std::get<std::vector<Real>>(work_splines_).data();
  }

  /// The bond's pull over FrozenContact::bond_force, at s = (max_overlap - overlap) / release.
  double bond_pull(double s) const { return bond_shape(s, std::sqrt(1 - s * s)).pull; }

  /// The integral of bond_pull() from s to 1.
  double bond_work(double s) const { return bond_work_at(place_of(std::acos(s))); }

 private:
  static constexpr int kIntervals = 512;

  template <class Real>
  struct BondShape {
    Real pull;
    Real slope;  ///< d pull / d s
  };

  template <class Real>
  BondShape<Real> bond_shape(Real s, Real closure) const;

  template <class Real>
  static SplinePlace<Real> place_of(Real angle);

  template <class Real>
  Real bond_work_at(const SplinePlace<Real>& place) const;

  double xi_;

  /// Four cubic coefficients per interval of acos(s), in each precision.
  std::tuple<std::vector<double>, std::vector<float>> work_splines_;
};

template <class Real>
ContactLaw::BondShape<Real> ContactLaw::bond_shape(Real s, Real closure) const {
  // With alpha = closure, pull = (1 + xi)^2 alpha^(3/2) (1 - alpha) / (xi + 1 - alpha). Writing
  // 1 - alpha as s^2 / (1 + alpha) avoids cancellation at the onset of unloading.
  const auto xi = static_cast<Real>(xi_);
  const Real root = std::sqrt(closure);
  const Real denominator = xi * (1 + closure) + s * s + kTiny<Real>;
  const Real reciprocal = 1 / (denominator * root + kTiny<Real>);
  const Real over_denominator = reciprocal * root;
  const Real over_root = reciprocal * denominator;
  const Real engaged = s * s * over_denominator;
  const Real sharpness = (1 + closure) * over_denominator;
  const Real scale = (1 + xi) * (1 + xi);
  return {scale * closure * root * engaged,
          scale * s * (root * xi * sharpness * sharpness - Real{1.5} * engaged * over_root)};
}

template <class Real>
ContactLaw::SplinePlace<Real> ContactLaw::place_of(Real angle) {
  const Real position = angle * static_cast<Real>(kIntervals / (kPi / 2));
  const int interval = static_cast<int>(position);
  return {4 * interval, position - static_cast<Real>(interval)};
}

template <class Real>
Real ContactLaw::bond_work_at(const SplinePlace<Real>& place) const {
  return cubic(work_spline<Real>() + place.first, place.argument);
}

template <class Real>
BasicResponse<Real> ContactLaw::respond(const BasicFrozenContact<Real>& contact, Real overlap,
                                        Real retreat) const {
  SplinePlace<Real> place{};
  BasicResponse<Real> response = respond_without_bond_work(contact, overlap, retreat, place);
  response.energy -= contact.release * contact.bond_force * bond_work_at(place);
  return response;
}

template <class Real>
BasicResponse<Real> ContactLaw::respond_without_bond_work(const BasicFrozenContact<Real>& contact,
                                                          Real overlap, Real retreat,
                                                          SplinePlace<Real>& place) const {
  const bool flowing = retreat <= 0;
  const Real over_release = 1 / (contact.release + kTiny<Real>);
  const Real unclamped = retreat * over_release;
  const Real s = flowing ? 0 : (unclamped < 1 ? unclamped : 1);
  const Real closure = std::sqrt((1 - s) * (1 + s));
  const Real angle = closure * angle_over_sine(s);

  // Elastic recovery of the flat, less the pull of its bond.
  constexpr auto kThird = static_cast<Real>(1.0 / 3);
  const Real punch = static_cast<Real>(2 / kPi) * contact.peak_force;
  const BondShape<Real> bond = bond_shape(s, closure);
  const Real elastic_force = punch * (angle - s * closure) - contact.bond_force * bond.pull;
  const Real elastic_stiffness =
      (2 * punch * closure + contact.bond_force * bond.slope) * over_release;
  const Real elastic_energy =
      contact.release * punch * (closure * (1 - kThird * closure * closure) - s * angle);
  place = place_of(angle);

  // Plastic flow, by the similarity solution.
  const Real secant = contact.force_scale * contact.spreading *
                      fractional_power(std::abs(contact.spreading * overlap), contact.hardening);
  const Real plastic_force = secant * overlap;
  const Real plastic_work = (plastic_force * overlap - contact.peak_force * contact.max_overlap) /
                            (2 + contact.hardening);

  return {flowing ? plastic_force : elastic_force,
          flowing ? (1 + contact.hardening) * secant : elastic_stiffness,
          elastic_energy + (flowing ? plastic_work : 0), closure};
}

}  // namespace powderpress
