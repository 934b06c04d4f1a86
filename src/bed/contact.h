#pragma once

#include <algorithm>

#include "bed/contact_tile.h"

namespace powderpress {

/// What a Contact has without any term.
class FlatContact {
 public:
  FlatContact(const Bed& bed, const ContactSet& contacts, const ContactTile& tile, int k)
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
  double touching() const { return set_.touching[c_]; }
  double distance() const { return touching() - overlap(); }
  double travel() const { return tile_.travel[k_]; }  ///< at a wall: see Touch
  double normal_force() const { return tile_.force[k_] + push_of_cells(); }
  double push_of_cells() const { return tile_.push[k_]; }
  bool is_remote() const { return tile_.is_remote; }

  /// Whether a flat is in touch, or a face under pressure.
  bool is_closed() const { return tile_.closure[k_] > 0 || push_of_cells() != 0; }

  // Each term adds to these three. The force is that on the first particle.
  double energy() const { return tile_.energy[k_]; }
  Vec3 force() const { return normal_force() * normal(); }
  static Vec3 torque_on(int /*particle*/) { return {}; }

  double radius_of(int particle) const { return bed_.configuration.radius[particle]; }

  /// The distance from the centre of one of its particles to the contact.
  double lever(int particle) const { return radius_of(particle) * distance() / touching(); }

  /// With friction: the unwrapped centre of the particle, in the frame of the wall's face.
  Vec3 centre_in_wall() const {
    const Wall& wall = bed_.configuration.walls[face().wall];
    return bed_.configuration.position[first()] -
           wall.shape->origin_of(face().face, wall.position) + bed_.unwrapping[first()];
  }

  FrozenContact frozen() const { return is_remote() ? FrozenContact{} : set_.frozen(row_); }

  /// What a commit would store now.
  History history() const {
    if (is_remote()) return {};
    return advance(frozen(), {set_.max_overlap[row_], set_.bonded[row_] != 0}, overlap());
  }

  double contact_radius() const { return frozen().contact_radius(overlap(), tile_.closure[k_]); }
  double plastic_radius() const { return frozen().flat_radius(history().max_overlap); }
  double bond_radius() const { return history().bonded ? plastic_radius() : 0; }

  double smaller_radius() const {
    return at_wall() ? radius_of(first()) : std::min(radius_of(first()), radius_of(second()));
  }

 protected:
  const Bed& bed_;
  const ContactSet& set_;
  const ContactTile& tile_;
  int k_;
  int c_;
  int row_;
};

/// One evaluated contact, for code that reads contacts one at a time. Valid during the visit only.
class Contact : public ContactTerms::View<FlatContact> {
 public:
  Contact(const Bed& bed, const ContactSet& contacts, const ContactTile& tile, int k)
      : ContactTerms::View<FlatContact>(bed, contacts, tile, k) {}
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
