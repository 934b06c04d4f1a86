#pragma once

#include <algorithm>

#include "bed/contact_tile.h"

namespace powderpress {

/// One evaluated contact, for code that reads contacts one at a time. Valid during the visit only.
class Contact {
 public:
  Contact(const Bed& bed, const ContactSet& contacts, const ContactTile& tile, int k)
      : bed_(bed), set_(contacts), tile_(tile), k_(k), c_(tile.begin + k), row_(tile.row + k) {}

  int first() const { return set_.first[c_]; }
  bool at_wall() const { return tile_.at_wall; }
  int second() const { return set_.second[c_]; }                     ///< for a pair
  const ContactSet::Face& face() const { return set_.face_of(c_); }  ///< at a wall
  Key recalled() const { return set_.recalled[c_ - set_.pairs()]; }  ///< at a wall

  /// Whether this rank owns the second particle too. If not, another rank sees the pair as well.
  bool owns_second() const { return !at_wall() && second() < bed_.owned; }

  /// True for exactly one of the copies of a contact across all ranks.
  bool is_primary() const {
    return at_wall() || owns_second() || bed_.id[first()] < bed_.id[second()];
  }

  const Interface& interface() const { return set_.interface_of(bed_, c_); }

  Vec3 normal() const { return tile_.normal(k_); }  ///< towards the first particle
  double overlap() const { return tile_.overlap[k_]; }
  double distance() const { return set_.touching[c_] - overlap(); }
  double travel() const { return tile_.travel[k_]; }  ///< at a wall: see Touch
  double normal_force() const { return tile_.force[k_] + push_of_cells(); }
  double push_of_cells() const { return tile_.push[k_]; }
  bool is_remote() const { return tile_.is_remote; }

  /// Whether a flat is in touch, or a face under pressure.
  bool is_closed() const { return tile_.closure[k_] > 0 || push_of_cells() != 0; }
  bool has_friction() const { return !set_.grips.empty(); }
  Vec3 shear_force() const { return has_friction() ? tile_.shear.force[k_] : Vec3{}; }
  Shear shear() const { return has_friction() ? tile_.shear[k_] : Shear{}; }

  /// Its force is the couple on the first particle, over the effective radius.
  bool resists_rolling() const { return !set_.couples.empty(); }
  Shear rolling() const { return resists_rolling() ? tile_.rolling[k_] : Shear{}; }

  double energy() const { return tile_.energy[k_] + shear().energy() + rolling().energy(); }

  /// The whole force on the first particle.
  Vec3 force() const { return normal_force() * normal() + shear_force(); }

  /// The distance from the centre of one of its particles to the contact.
  double lever(int particle) const {
    return bed_.configuration.radius[particle] * distance() / set_.touching[c_];
  }

  /// That of the shear force, which is the same for both particles.
  Vec3 torque_per_radius() const {
    return (distance() / set_.touching[c_]) * cross(shear_force(), normal());
  }

  /// On the first particle. The second has the opposite.
  Vec3 couple() const {
    return resists_rolling() && !is_remote() ? set_.radius[row_] * tile_.rolling.force[k_] : Vec3{};
  }

  Vec3 torque_on(int particle) const {
    return bed_.configuration.radius[particle] * torque_per_radius() +
           (particle == first() ? couple() : -couple());
  }

  FrozenContact frozen() const { return is_remote() ? FrozenContact{} : set_.frozen(row_); }

  /// What a commit would store now.
  History history() const {
    if (is_remote()) return {};
    return advance(frozen(), {set_.max_overlap[row_], set_.bonded[row_] != 0}, overlap());
  }

  /// With pores: what a commit would store now.
  Backing backing() const {
    Backing backing = set_.backings[row_];
    if (overlap() <= set_.max_overlap[row_]) return backing;
    const double own = densification_at(first());
    const double both = at_wall() ? own : (own + densification_at(second())) / 2;
    backing.raise_to({static_cast<float>(push_of_cells()), static_cast<float>(both)});
    return backing;
  }

  double contact_radius() const { return frozen().contact_radius(overlap(), tile_.closure[k_]); }
  double plastic_radius() const { return frozen().flat_radius(history().max_overlap); }
  double bond_radius() const { return history().bonded ? plastic_radius() : 0; }

  double smaller_radius() const {
    const std::vector<double>& radius = bed_.configuration.radius;
    return at_wall() ? radius[first()] : std::min(radius[first()], radius[second()]);
  }

 private:
  double densification_at(int particle) const {
    const double closure = bed_.configuration.cells[particle].closure;
    return closure > 0 ? densification(*bed_.materials->pores(bed_.type[particle]), closure) : 1;
  }

  const Bed& bed_;
  const ContactSet& set_;
  const ContactTile& tile_;
  int k_;
  int c_;
  int row_;
};

/// A run of contacts in a ContactSet.
struct ContactRange {
  int begin = 0;
  int end = 0;

  static ContactRange all(const ContactSet& contacts) { return {0, contacts.size()}; }
  static ContactRange pairs(const ContactSet& contacts) { return {0, contacts.pairs()}; }

  static ContactRange at_wall(const ContactSet& contacts, int wall) {
    const auto start_of = [&](int w) {
      const auto before = [w](const ContactSet::Face& face) { return face.wall < w; };
      const auto found = std::partition_point(contacts.faces.begin(), contacts.faces.end(), before);
      return contacts.pairs() + static_cast<int>(found - contacts.faces.begin());
    };
    return {start_of(wall), start_of(wall + 1)};
  }
};

/// Calls visit(tile) with the forces of the contacts in the range, open ones included, with the
/// bed's particles and walls placed as in `where`. Remote pairs are left out while no cell is under
/// pressure. History is read, never changed.
template <class Visit>
void for_each_tile(const Bed& bed, const Configuration& where, const ContactSet& contacts,
                   ContactRange range, Visit visit) {
  const auto visit_run = [&](int begin, int end) {
    for_each_measured_tile(contacts, where, std::max(begin, range.begin), std::min(end, range.end),
                           [&](ContactTile& tile) {
                             tile.respond(contacts, where, *bed.law);
                             if (!contacts.couples.empty())
                               tile.resist_rolling(bed, contacts, where);
                             visit(tile);
                           });
  };
  const bool with_remote = range.begin < contacts.pairs() && where.has_pressed_cells();
  visit_run(0, with_remote ? contacts.pairs() : contacts.near_pairs());
  visit_run(contacts.pairs(), contacts.size());
}

/// The same, with a call of visit(Contact) for each contact.
template <class Visit>
void for_each_contact(const Bed& bed, const Configuration& where, const ContactSet& contacts,
                      ContactRange range, Visit visit) {
  for_each_tile(bed, where, contacts, range, [&](const ContactTile& tile) {
    for (int k = 0; k < tile.size; ++k) visit(Contact(bed, contacts, tile, k));
  });
}

template <class Visit>
void for_each_contact(const Bed& bed, const ContactSet& contacts, ContactRange range, Visit visit) {
  for_each_contact(bed, bed.configuration, contacts, range, visit);
}

}  // namespace powderpress
