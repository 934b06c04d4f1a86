#pragma once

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

  double force() const { return kappa * radius * radius; }
};

}  // namespace powderpress
