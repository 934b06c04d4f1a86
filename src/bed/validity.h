#pragma once

#include <optional>

#include "bed/contact_set.h"
#include "support/communicator.h"

namespace powderpress {

/// A contact that is in a state the law was not made for.
struct Suspect {
  int particle = 0;
  int partner = 0;  ///< a particle, or the index of a wall
  bool at_wall = false;
  double value = 0;  ///< the offending length
};

/// The first contact of each kind on this rank.
struct Suspects {
  std::optional<Suspect> coincident;  ///< two centres in one place, so there is no normal
  std::optional<Suspect> engulfed;    ///< an overlap beyond a particle's diameter
  std::optional<Suspect> too_wide;    ///< a contact radius beyond a particle's radius
  std::optional<Suspect> squeezed_out = std::nullopt;  ///< a centre too far behind a wall
};

/// Walls for which `examine_wall` is false are passed over.
Suspects find_suspects(const Bed& bed, const ContactSet& contacts,
                       const std::vector<bool>& examine_wall);

/// Collective. Of the overlaps between rough particles, the share that is without friction, because
/// the two were far apart at the last commit.
double share_without_grip(const Bed& bed, const ContactSet& contacts, Communicator& communicator);

}  // namespace powderpress
