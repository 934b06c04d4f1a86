#pragma once

// The normal contact law of M. Gonzalez, "Generalized loading-unloading contact laws for
// elasto-plastic spheres with bonding strength" (2019). docs/model.md gives the equations.
//
// Use: freeze() a contact's history into coefficients, respond() to any number of trial overlaps,
// and advance() the history once an overlap is accepted. Only advance() yields a new history.

#include <algorithm>
#include <cmath>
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
struct FrozenContact {
  double max_overlap = 0;
  double release = 0;      ///< how far below max_overlap the surfaces part
  double peak_force = 0;   ///< the force at max_overlap
  double bond_force = 0;   ///< 2 K_Ic sqrt(pi a_B^3)
  double force_scale = 0;  ///< in plastic flow P = force_scale q^(1 + hardening) ...
  double spreading = 0;    ///< ... where q = (a / radius)^2 = spreading * overlap
  double hardening = 0;    ///< 1 / (2 m)
  double radius = 0;       ///< effective radius of the two bodies

  /// The radius of the flat left by plastic flow up to `overlap`.
  double flat_radius(double overlap) const { return radius * std::sqrt(spreading * overlap); }

  /// The contact radius a, given Response::closure at the same overlap.
  double contact_radius(double overlap, double closure) const {
    return closure * flat_radius(std::max(overlap, max_overlap));
  }

  /// The gap up to which the contact still acts; zero unless it recovers past its first touch.
  double reach() const { return std::max(0.0, release - max_overlap); }
};

struct Response {
  double force = 0;      ///< positive repels
  double stiffness = 0;  ///< d force / d overlap
  double energy = 0;     ///< the integral of force over overlap, zero when apart
  double closure = 0;    ///< a / a_P: one in plastic flow, zero when apart
};

inline double effective_radius(double first, double second) {
  return first * second / (first + second);
}

FrozenContact freeze(const Interface& interface, double radius, const History& history);

/// The history after the contact has come to rest at `overlap`.
History advance(const FrozenContact& contact, const History& history, double overlap);

/// The largest FrozenContact::reach() of any history, at an effective radius up to `radius`.
double largest_reach(const Interface& interface, double radius);

class ContactLaw {
 public:
  static constexpr double kDefaultXi = 0.01;

  /// xi regularises the bond force. Zero gives the original law, whose force jumps at the onset
  /// of unloading: good for plots, not for simulations.
  explicit ContactLaw(double xi = kDefaultXi);

  double xi() const { return xi_; }

  /// Free of branches, so that a loop over contacts vectorises.
  Response respond(const FrozenContact& contact, double overlap) const;

  /// The bond's pull over FrozenContact::bond_force, at s = (max_overlap - overlap) / release.
  double bond_pull(double s) const { return bond_shape(s, std::sqrt(1 - s * s)).pull; }

  /// The integral of bond_pull() from s to 1.
  double bond_work(double s) const { return bond_work_at_angle(std::acos(s)); }

 private:
  static constexpr int kIntervals = 512;
  static constexpr double kTiny = 1e-100;  // keeps 0 / 0 at zero in the branch that is not taken

  struct BondShape {
    double pull;
    double slope;  ///< d pull / d s
  };

  BondShape bond_shape(double s, double closure) const;
  double bond_work_at_angle(double angle) const;

  double xi_;
  std::vector<double> work_spline_;  ///< four cubic coefficients per interval of acos(s)
};

inline ContactLaw::BondShape ContactLaw::bond_shape(double s, double closure) const {
  // With alpha = closure, pull = (1 + xi)^2 alpha^(3/2) (1 - alpha) / (xi + 1 - alpha). Writing
  // 1 - alpha as s^2 / (1 + alpha) avoids cancellation at the onset of unloading.
  const double root = std::sqrt(closure);
  const double denominator = xi_ * (1 + closure) + s * s + kTiny;
  const double reciprocal = 1 / (denominator * root + kTiny);
  const double over_denominator = reciprocal * root;
  const double over_root = reciprocal * denominator;
  const double engaged = s * s * over_denominator;
  const double sharpness = (1 + closure) * over_denominator;
  const double scale = (1 + xi_) * (1 + xi_);
  return {scale * closure * root * engaged,
          scale * s * (root * xi_ * sharpness * sharpness - 1.5 * engaged * over_root)};
}

inline double ContactLaw::bond_work_at_angle(double angle) const {
  const double position = angle * (kIntervals / (kPi / 2));
  const int interval = static_cast<int>(position);
  const double t = position - interval;
  const double* spline = work_spline_.data();
  const int at = 4 * interval;
  return spline[at] + t * (spline[at + 1] + t * (spline[at + 2] + t * spline[at + 3]));
}

inline Response ContactLaw::respond(const FrozenContact& contact, double overlap) const {
  const double retreat = contact.max_overlap - overlap;
  const bool flowing = retreat <= 0;
  const double over_release = 1 / (contact.release + kTiny);
  const double unclamped = retreat * over_release;
  const double s = flowing ? 0.0 : (unclamped < 1 ? unclamped : 1.0);
  const double closure = std::sqrt((1 - s) * (1 + s));
  const double angle = closure * angle_over_sine(s);

  // Elastic recovery of the flat, less the pull of its bond.
  const double punch = 2 / kPi * contact.peak_force;
  const BondShape bond = bond_shape(s, closure);
  const double elastic_force = punch * (angle - s * closure) - contact.bond_force * bond.pull;
  const double elastic_stiffness =
      (2 * punch * closure + contact.bond_force * bond.slope) * over_release;
  const double elastic_energy =
      contact.release * (punch * (closure * (1 - closure * closure * (1.0 / 3)) - s * angle) -
                         contact.bond_force * bond_work_at_angle(angle));

  // Plastic flow, by the similarity solution.
  const double secant = contact.force_scale * contact.spreading *
                        fractional_power(std::abs(contact.spreading * overlap), contact.hardening);
  const double plastic_force = secant * overlap;
  const double plastic_work = (plastic_force * overlap - contact.peak_force * contact.max_overlap) /
                              (2 + contact.hardening);

  return {flowing ? plastic_force : elastic_force,
          flowing ? (1 + contact.hardening) * secant : elastic_stiffness,
          elastic_energy + (flowing ? plastic_work : 0.0), closure};
}

}  // namespace powderpress
