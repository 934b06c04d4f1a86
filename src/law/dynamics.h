#pragma once

// What the law needs in addition when particles move under their inertia.

#include <cmath>

#include "law/contact_law.h"

namespace powderpress {

/// The stiffness of a contact of radius a at the onset of unloading, without its bond.
inline double unloading_stiffness(const Interface& interface, double contact_radius) {
  return 16 / (3 * kPi) * interface.modulus * contact_radius;
}

/// A dashpot's force, as a fraction `ratio` of critical damping. It rests on the unloading
/// stiffness, which unlike the tangent stiffness of a breaking bond is never negative.
inline double damping_force(const Interface& interface, double contact_radius, double mass,
                            double ratio, double overlap_rate) {
  return 2 * ratio * std::sqrt(mass * unloading_stiffness(interface, contact_radius)) *
         overlap_rate;
}

/// A timestep that resolves the stiffest state of a well flattened contact between two particles,
/// each of the given radius and mass.
double suggested_timestep(const ContactLaw& law, const Interface& interface, double radius,
                          double mass);

/// The same for a particle's cell.
double suggested_timestep(const Pores& pores, double radius, double mass);

}  // namespace powderpress
