#pragma once

#include <algorithm>

#include "bed/contact_set.h"

namespace powderpress {

/// The forces of a run of consecutive contacts, all near pairs, all remote ones or all at walls.
/// A tile is small enough to stay in the first-level cache between the passes that fill and use it.
struct ContactTile : TileColumns, ContactTerms::Tile {
  int begin = 0;
  int size = 0;
  bool at_wall = false;

  // measure() sets these two.
  bool is_remote = false;
  int row = 0;  ///< of the first contact

  alignas(64) Column<double> nx, ny, nz;  ///< the unit normal, towards the first particle
  alignas(64) Column<double> overlap, force, stiffness, energy, closure;
  Column<double> push;    ///< of the terms along the normal, which `force` leaves out
  Column<double> travel;  ///< Touch::travel, at walls

  Vec3 normal(int k) const { return {nx[k], ny[k], nz[k]}; }

  /// Finds the normals and overlaps.
  void measure(const ContactSet& contacts, const Configuration& where);

  /// Follows measure(), and finds the forces of the flats and of all terms.
  void respond(const ContactSet& contacts, const Configuration& where, const ContactLaw& law);

  /// The same for near pairs, without the terms' push, on which their shear does not depend.
  void respond_to_slip(const ContactSet& contacts, const Configuration& where,
                       const ContactLaw& law);

  /// The force of a spring and slider on the k-th flat, once that has its normal force.
  Shear resisted(const ContactSet& contacts, int k, const Roughness<double>& roughness,
                 const Slip& slip) const {
    return resist(roughness, slip, contacts.frozen(row + k), Response{force[k], 0, 0, closure[k]},
                  overlap[k]);
  }
};

/// Measures contacts [begin, end) tile by tile, without their forces.
template <class Visit>
void for_each_measured_tile(const ContactSet& contacts, const Configuration& where, int begin,
                            int end, Visit visit) {
  ContactTile tile;
  for (tile.begin = begin; tile.begin < end; tile.begin += tile.size) {
    tile.at_wall = tile.begin >= contacts.pairs();
    const int kind_end = contacts.is_remote(tile.begin) ? contacts.pairs() : contacts.near_pairs();
    const int limit = tile.at_wall ? end : std::min(end, kind_end);
    tile.size = std::min(ContactTile::kCapacity, limit - tile.begin);
    tile.measure(contacts, where);
    visit(tile);
  }
}

}  // namespace powderpress
