#pragma once

#include <vector>

#include "bed/contact_set.h"
#include "solver/linear/halo.h"
#include "support/archive.h"

namespace powderpress {

/// Collective. Whether each owned particle belongs to the largest body that intact bonds hold
/// together. All the others are chips or loose powder.
std::vector<bool> find_tablet(const Bed& bed, const ContactSet& contacts,
                              const std::vector<GhostOrigin>& origins, Communicator& communicator);

/// The particles of a group as a body, from the moments of their volume.
struct TabletShape {
  double particles = 0;
  double volume = 0;  ///< of the spheres
  Vec3 centre;
  Vec3 variance;
  double covariance_xz = 0;

  /// Collective.
  static TabletShape of(const Bed& bed, int group, Communicator& communicator);

  // Of the upright cylinder that has the same moments:
  double diameter() const { return std::sqrt(8 * (variance.x + variance.y)); }
  double thickness() const { return std::sqrt(12 * variance.z); }

  /// The angle by which its axis leans towards x. Zero if it is too nearly round to tell.
  double tilt() const;

  void archive(Archive& numbers) {
    numbers(particles, volume, centre.x, centre.y, centre.z, variance.x, variance.y, variance.z,
            covariance_xz);
  }
};

/// The intact bonds within a group.
struct BondCount {
  double all = 0;
  double crossing = 0;  ///< a plane of constant y

  /// Collective.
  static BondCount of(const Bed& bed, const ContactSet& contacts, int group, double y,
                      Communicator& communicator);
};

}  // namespace powderpress
