#pragma once

#include <array>
#include <vector>

#include "bed/contact_set.h"
#include "solver/linear/halo.h"
#include "support/archive.h"
#include "support/bounds.h"

namespace powderpress {

/// Of a near pair; zero without a bond.
inline double bonded_area(const ContactSet& contacts, int pair) {
  const double radius = contacts.radius[pair];
  const double flat = kPi * radius * radius * contacts.spreading[pair] * contacts.max_overlap[pair];
  return contacts.bond_force[pair] > 0 ? flat : 0;
}

/// Collective. Whether each owned particle belongs to the largest body that intact bonds hold
/// together. All the others are chips or loose powder.
std::vector<bool> find_tablet(const Bed& bed, const ContactSet& contacts,
                              const std::vector<GhostOrigin>& origins, Communicator& communicator);

/// Collective. The same, among the particles that are marked and by the bonds that bear more than
/// some stress. Those of the body lose their mark, so that another call finds the next largest.
std::vector<bool> take_largest_body(std::vector<bool>& is_marked, double weakest_bond,
                                    const Bed& bed, const ContactSet& contacts,
                                    const std::vector<GhostOrigin>& origins,
                                    Communicator& communicator);

/// Collective. By axis: whether any bond reaches out of the box, and so joins the bed to its image.
std::array<bool, 3> axes_bonded_across(const Bounds& box, const Bed& bed,
                                       const ContactSet& contacts, Communicator& communicator);

/// The particles of a group as a body, from the moments of their volume.
struct TabletShape {
  double particles = 0;
  double volume = 0;  ///< of the spheres
  Vec3 centre;
  Vec3 variance;
  double covariance_xz = 0;

  /// Collective.
  static TabletShape of(const Bed& bed, int group, Communicator& communicator);
  static TabletShape of(const Bed& bed, const std::vector<bool>& belongs,
                        Communicator& communicator);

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
  double force = 0;     ///< the sum of their strengths

  /// Collective.
  static BondCount of(const Bed& bed, const ContactSet& contacts, int group, double y,
                      Communicator& communicator);
};

}  // namespace powderpress
