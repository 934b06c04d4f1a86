#pragma once

// The regularised bond read as a cohesive zone: section 3.4 of Gonzalez (2019).

#include "law/contact_law.h"

namespace powderpress {

/// The traction over its mean, at s = (max_overlap - overlap) / release between 0 and 1.
inline double traction_shape(const ContactLaw& law, double s) {
  return law.bond_pull(s) / law.bond_work(0);
}

/// The traction across a bond. Its integral over the separation is the fracture energy G.
inline double cohesive_traction(const ContactLaw& law, const Interface& interface,
                                const FrozenContact& contact, double overlap) {
  const double separation = contact.max_overlap - overlap;
  if (contact.bond_force == 0 || separation <= 0 || separation >= contact.release) return 0;
  const double fracture_energy =
      interface.toughness * interface.toughness / (2 * interface.modulus);
  return fracture_energy / contact.release * traction_shape(law, separation / contact.release);
}

}  // namespace powderpress
