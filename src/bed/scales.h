#pragma once

#include <algorithm>

#include "bed/bed.h"
#include "support/communicator.h"

namespace powderpress {

/// Typical magnitudes in a bed, the same on every rank.
struct Scales {
  double radius = 1;
  double smallest_radius = 1;
  double kappa = 1;
  double particles = 0;
  double contrast = 1;  ///< the largest ratio between two materials, of kappa or of E

  /// Collective.
  static Scales of(const Bed& bed, Communicator& communicator);

  /// The mean of the particles' length scales, and the least one, by their released names.
  double pace = 1;
  double smallest_pace = 1;

  double length_scale() const { return pace; }
  double smallest_length_scale() const { return smallest_pace; }

  double force() const { return kappa * radius * radius; }

  /// How many times the mean contact force goes with a particle's own size. At one stress, forces
  /// go as the square of the radius. A fine is not held to less than the mean.
  double force_multiple(double own_radius) const {
    return std::max(own_radius * own_radius / (radius * radius), 1.0);
  }
};

/// Collective. Bed::least_length_scale for particles of these radii: three quarters of the radius
/// of equal spheres with their volume and surface. That is large where fines are few, and so have
/// few neighbours.
double least_length_scale_of(const double* radii, int count, Communicator& communicator);
inline constexpr auto& least_pace_of = least_length_scale_of;  ///< its released name

}  // namespace powderpress
