#pragma once

// What the cells on either side do to a flat. Only a flat that is flowing takes up a new backing,
// and none of this enters its force while it flows, so a commit changes no force.

#include <algorithm>
#include <cmath>

#include "law/contact_law.h"

namespace powderpress {

struct Backing {
  float load = 0;           ///< the push of the cells' face
  float densification = 1;  ///< of the cells

  bool matters() const { return load > 0 || densification > 1; }

  /// The modulus of a porous solid goes as the square of its density.
  double stiffening() const { return static_cast<double>(densification) * densification; }

  /// The load over the flat's own largest force.
  double share_of(const FrozenContact& contact) const {
    return load > 0 ? load / contact.peak_force : 0;
  }

  void raise_to(const Backing& now) {
    load = std::max(load, now.load);
    densification = std::max(densification, now.densification);
  }

  /// How many times stronger a bond is for its cells, at `loading` times the flat's own load.
  ///
  /// A bond cannot outgrow its face, so with a bond_growth it follows the cells' density and stops
  /// with that. Otherwise its area goes as the load, and K_Ic as the root of the modulus at the
  /// crack's tip, which rises no further once the particles themselves are solid.
  double strengthening(const Interface& interface, double loading) const {
    if (interface.bond_growth > 0)
      return std::pow(densification, static_cast<float>(interface.bond_growth));
    return std::min<double>(densification, interface.most_densification) *
           std::sqrt(loading * std::sqrt(loading));
  }

  /// The flat recovers under the whole load of its face, so that both let go together.
  FrozenContact applied_to(FrozenContact contact, const Interface& interface) const {
    if (contact.release == 0) return contact;
    // A flat that recovered further would give out more work than it took.
    constexpr double kLongestRecovery = 0.9;
    const double longest = std::max(contact.release, kLongestRecovery * contact.max_overlap);
    const double stiffened = contact.release / stiffening();
    const double loading = std::min(1 + share_of(contact), longest / stiffened);
    contact.release = loading * stiffened;
    contact.bond_force *= strengthening(interface, loading);
    return contact;
  }
};

}  // namespace powderpress
