#include "bed/contact_tile.h"

#include "bed/cells.h"
#include "law/rolling.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

POWDERPRESS_KERNEL void measure_pairs(const ContactSet& contacts, const Vec3* position,
                                      ContactTile& __restrict tile) noexcept {
  const int* first = contacts.first.data() + tile.begin;
  const int* second = contacts.second.data() + tile.begin;
  const double* touching = contacts.touching.data() + tile.begin;
  const int size = tile.size;
  for (int k = 0; k < size; ++k) {
    const Vec3 branch = position[first[k]] - position[second[k]];
    tile.nx[k] = branch.x;
    tile.ny[k] = branch.y;
    tile.nz[k] = branch.z;
  }
  for (int k = 0; k < size; ++k) {
    const double distance = norm(tile.normal(k));
    const double reciprocal = 1 / (distance + kTiny<double>);
    tile.nx[k] *= reciprocal;
    tile.ny[k] *= reciprocal;
    tile.nz[k] *= reciprocal;
    tile.overlap[k] = touching[k] - distance;
  }
}

void measure_walls(const ContactSet& contacts, const Configuration& where, ContactTile& tile) {
  for (int k = 0; k < tile.size; ++k) {
    const int c = tile.begin + k;
    const ContactSet::Face& face = contacts.face_of(c);
    const Wall& wall = where.walls[face.wall];
    const Touch touch = wall.shape->touch_sphere(face.face, where.position[contacts.first[c]],
                                                 wall.position, contacts.probe_of(c));
    tile.nx[k] = touch.normal.x;
    tile.ny[k] = touch.normal.y;
    tile.nz[k] = touch.normal.z;
    tile.overlap[k] = contacts.touching[c] - touch.distance;
    tile.travel[k] = touch.travel;
  }
}

POWDERPRESS_KERNEL void apply_law(const ContactSet& contacts, const ContactLaw& law,
                                  ContactTile& __restrict tile) noexcept {
  const int row = tile.row;
  const int size = tile.size;
  for (int k = 0; k < size; ++k) {
    const Response response = law.respond(contacts.frozen(row + k), tile.overlap[k]);
    tile.force[k] = response.force;
    tile.stiffness[k] = response.stiffness;
    tile.energy[k] = response.energy;
    tile.closure[k] = response.closure;
  }
}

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
    const Response response{tile.force[k], 0, 0, tile.closure[k]};
    tile.shear.set(
        k, resist(roughness, tile.slips[k], contacts.frozen(row + k), response, tile.overlap[k]));
  }
}

// Between particles, a face is taken to push in the same proportion to its flat as when that
// flowed. A wall's friction is measured against its normal force, so there the push counts as it is
// now. A bond with the wall keeps the load that formed it.
void find_backings(const ContactSet& contacts, const Configuration& where, ContactTile& tile) {
  constexpr double kMostBacking = 100;
  const auto bonds = [](const Interface& interface) { return interface.toughness > 0; };
  for (int k = 0; k < tile.size; ++k) tile.backing[k] = contacts.grips[tile.row + k].backing;
  for (int k = 0; k < tile.size && tile.at_wall && !where.cells.empty(); ++k) {
    const std::vector<Interface>& interfaces =
        where.walls[contacts.face_of(tile.begin + k).wall].interfaces;
    if (std::any_of(interfaces.begin(), interfaces.end(), bonds)) continue;
    const double backed = std::min(tile.force[k], contacts.peak_force[tile.row + k]);
    tile.backing[k] = backed > 0 ? std::min(tile.push[k] / backed, kMostBacking) : 0;
  }
}

void clear_flats(const ContactSet& contacts, ContactTile& tile) {
  for (auto* column : {&tile.force, &tile.stiffness, &tile.energy, &tile.closure}) column->fill(0);
  if (!contacts.grips.empty()) tile.shear = {};
}

void apply_cells(const ContactSet& contacts, const Configuration& where, ContactTile& tile) {
  for (int k = 0; k < tile.size; ++k) {
    const int c = tile.begin + k;
    const double distance = contacts.touching[c] - tile.overlap[k];
    tile.push[k] = tile.at_wall ? push_on_wall(where.cells[contacts.first[c]], distance)
                                : push_between(contacts, where, contacts.first[c],
                                               contacts.second[c], distance);
  }
}

}  // namespace

void ContactTile::measure(const ContactSet& contacts, const Configuration& where) {
  is_remote = contacts.is_remote(begin);
  row = contacts.row_of(begin);
  if (at_wall) {
    measure_walls(contacts, where, *this);
  } else {
    measure_pairs(contacts, where.position.data(), *this);
  }
}

Slip ContactTile::slip(const ContactSet& contacts, const Configuration& where, int k) const {
  const int c = begin + k;
  const int i = contacts.first[c];
  const Grip& grip = contacts.grips[row + k].grip;
  const double squeeze = 1 - overlap[k] / contacts.touching[c];
  if (at_wall) {
    const Wall& wall = where.walls[contacts.face_of(c).wall];
    const Vec3 origin = wall.shape->origin_of(contacts.face_of(c).face, wall.position);
    const Turn turn = wall.turn_of(contacts.face_of(c).face);
    return wall_slip({turn.carry(grip.anchor), turn.rotation(grip.shear)}, normal(k),
                     where.position[i] - origin, turn.seen_from_wall(where.rotation[i]),
                     squeeze * where.radius[i]);
  }
  const int j = contacts.second[c];
  return pair_slip(grip, normal(k), where.rotation[i], squeeze * where.radius[i], where.rotation[j],
                   squeeze * where.radius[j]);
}

Slip ContactTile::roll(const ContactSet& contacts, const Configuration& where, int k) const {
  const int c = begin + k;
  const Vec3& held = contacts.couples[row + k];
  const Rotation& first = where.rotation[contacts.first[c]];
  const double radius = contacts.radius[row + k];
  if (!at_wall)
    return pair_roll(held, normal(k), first, where.rotation[contacts.second[c]], radius);
  const Turn turn = where.walls[contacts.face_of(c).wall].turn_of(contacts.face_of(c).face);
  return wall_roll(turn.rotation(held), normal(k), turn.seen_from_wall(first), radius);
}

void ContactTile::measure_slips(const ContactSet& contacts, const Configuration& where) {
  if (!at_wall) return measure_pair_slips(contacts, where, *this);
  for (int k = 0; k < size; ++k) slips.set(k, slip(contacts, where, k));
}

void ContactTile::respond(const ContactSet& contacts, const Configuration& where,
                          const ContactLaw& law) {
  if (where.cells.empty()) {
    push.fill(0);
  } else {
    apply_cells(contacts, where, *this);
  }
  if (is_remote) return clear_flats(contacts, *this);
  apply_law(contacts, law, *this);
  if (contacts.grips.empty()) return;
  measure_slips(contacts, where);
  find_backings(contacts, where, *this);
  apply_friction(contacts, *this);
}

void ContactTile::resist_rolling(const Bed& bed, const ContactSet& contacts,
                                 const Configuration& where) {
  for (int k = 0; k < size; ++k) {
    rolling.set(k, {});
    if (is_remote || closure[k] == 0) continue;
    Roughness<double> roughness = against_rolling<double>(
        contacts.grips[row + k], contacts.interface_of(bed, begin + k).rolling_friction);
    roughness.backing = backing[k];
    const Response response{force[k], 0, 0, closure[k]};
    rolling.set(k, resist(roughness, roll(contacts, where, k), contacts.frozen(row + k), response,
                          overlap[k]));
  }
}

}  // namespace powderpress
