#include "bed/terms/friction.h"

#include "bed/contact_tile.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

/// One particle of each pair in a tile.
struct TurnedEnds {
  ContactTile::VectorColumn vector;
  ContactTile::Column<double> scalar, radius;

  TurnedEnds(const Configuration& where, const int* particles, int size) {
    for (int k = 0; k < size; ++k) {
      vector.set(k, where.rotation[particles[k]].vector);
      scalar[k] = where.rotation[particles[k]].scalar;
      radius[k] = where.radius[particles[k]];
    }
  }

  Rotation rotation(int k) const { return {scalar[k], vector[k]}; }
};

POWDERPRESS_KERNEL void measure_pair_slips(const ContactSet& contacts, const Configuration& where,
                                           ContactTile& __restrict tile) noexcept {
  const int size = tile.size;
  const TurnedEnds first(where, &contacts.first[tile.begin], size);
  const TurnedEnds second(where, &contacts.second[tile.begin], size);
  ContactTile::VectorColumn anchors;
  ContactTile::VectorColumn shears;
  for (int k = 0; k < size; ++k) {
    anchors.set(k, contacts.grips[tile.row + k].grip.anchor);
    shears.set(k, contacts.grips[tile.row + k].grip.shear);
  }
  const double* touching = contacts.touching.data() + tile.begin;
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < size; ++k) {
    const double squeeze = 1 - tile.overlap[k] / touching[k];
    const Slip slip =
        pair_slip({anchors[k], shears[k]}, tile.normal(k), first.rotation(k),
                  squeeze * first.radius[k], second.rotation(k), squeeze * second.radius[k]);
    tile.slips.set(k, slip);
  }
}

POWDERPRESS_KERNEL void apply_friction(const ContactSet& contacts,
                                       ContactTile& __restrict tile) noexcept {
  const int row = tile.row;
  const int size = tile.size;
  alignas(64) ContactTile::Column<double> friction;
  alignas(64) ContactTile::Column<double> stiffness_per_radius;
  for (int k = 0; k < size; ++k) {
    friction[k] = contacts.grips[row + k].friction;
    stiffness_per_radius[k] = contacts.grips[row + k].stiffness_per_radius;
  }
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < size; ++k) {
    const Roughness<double> roughness{friction[k], friction[k] > 0 ? stiffness_per_radius[k] : 0,
                                      tile.backing[k]};
    tile.shear.set(k, tile.resisted(contacts, k, roughness, tile.slips[k]));
  }
}

// Between particles, a face is taken to push in the same proportion to its flat as when that
// flowed. A wall's friction is measured against its normal force, so there the push counts as it is
// now. A bond with the wall keeps the load that formed it.
void find_backings(const ContactSet& contacts, const Configuration& where, ContactTile& tile) {
  for (int k = 0; k < tile.size; ++k) tile.backing[k] = contacts.grips[tile.row + k].backing;
  for (int k = 0; k < tile.size && tile.at_wall && !where.cells.empty(); ++k) {
    if (where.walls[contacts.face_of(tile.begin + k).wall].bonds()) continue;
    tile.backing[k] =
        backing_at_wall(tile.push[k], tile.force[k], contacts.peak_force[tile.row + k]);
  }
}

}  // namespace

bool FrictionTerm::acts(const Bed& bed) { return bed.has_friction(); }

Slip FrictionTerm::Tile::slip(const ContactSet& contacts, const Configuration& where, int k) const {
  const auto& tile = static_cast<const ContactTile&>(*this);
  const int c = tile.begin + k;
  const int i = contacts.first[c];
  const Grip& grip = contacts.grips[tile.row + k].grip;
  const double squeeze = 1 - tile.overlap[k] / contacts.touching[c];
  if (tile.at_wall) {
    const Wall& wall = where.walls[contacts.face_of(c).wall];
    const Vec3 origin = wall.shape->origin_of(contacts.face_of(c).face, wall.position);
    const Turn turn = wall.turn_of(contacts.face_of(c).face);
    return wall_slip({turn.carry(grip.anchor), turn.rotation(grip.shear)}, tile.normal(k),
                     where.position[i] - origin, turn.seen_from_wall(where.rotation[i]),
                     squeeze * where.radius[i]);
  }
  const int j = contacts.second[c];
  return pair_slip(grip, tile.normal(k), where.rotation[i], squeeze * where.radius[i],
                   where.rotation[j], squeeze * where.radius[j]);
}

void FrictionTerm::Tile::measure_slips(const ContactSet& contacts, const Configuration& where) {
  auto& tile = static_cast<ContactTile&>(*this);
  if (!tile.at_wall) return measure_pair_slips(contacts, where, tile);
  for (int k = 0; k < tile.size; ++k) slips.set(k, slip(contacts, where, k));
}

void FrictionTerm::resist(const ContactSet& contacts, const Configuration& where,
                          ContactTile& tile) {
  if (tile.is_remote) {
    tile.shear = {};
    return;
  }
  tile.measure_slips(contacts, where);
  find_backings(contacts, where, tile);
  apply_friction(contacts, tile);
}

}  // namespace powderpress
