#include "bed/contact_tile.h"

#include "bed/cells.h"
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
    const Touch touch =
        wall.shape->touch(face.face, where.position[contacts.first[c]], wall.position);
    tile.nx[k] = touch.normal.x;
    tile.ny[k] = touch.normal.y;
    tile.nz[k] = touch.normal.z;
    tile.overlap[k] = contacts.touching[c] - touch.distance;
    tile.travel[k] = touch.travel;
  }
}

POWDERPRESS_KERNEL void apply_law(const ContactSet& contacts, const ContactLaw& law,
                                  ContactTile& __restrict tile) noexcept {
  const int begin = tile.begin;
  const int size = tile.size;
  for (int k = 0; k < size; ++k) {
    const Response response = law.respond(contacts.frozen(begin + k), tile.overlap[k]);
    tile.force[k] = response.force;
    tile.stiffness[k] = response.stiffness;
    tile.energy[k] = response.energy;
    tile.closure[k] = response.closure;
  }
}

POWDERPRESS_KERNEL void apply_friction(const ContactSet& contacts, const Configuration& where,
                                       ContactTile& __restrict tile) noexcept {
  for (int k = 0; k < tile.size; ++k) {
    const int c = tile.begin + k;
    if (tile.closure[k] == 0 || contacts.grips[c].friction == 0) {
      tile.shear[k] = {};
      continue;
    }
    const Response response{tile.force[k], tile.stiffness[k], tile.energy[k], tile.closure[k]};
    tile.shear[k] = resist(contacts.grips[c], tile.slip(contacts, where, k), contacts.frozen(c),
                           response, tile.overlap[k]);
  }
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
  if (at_wall) {
    measure_walls(contacts, where, *this);
  } else {
    measure_pairs(contacts, where.position.data(), *this);
  }
}

void ContactTile::respond(const ContactSet& contacts, const Configuration& where,
                          const ContactLaw& law) {
  if (contacts.is_remote(begin)) {
    for (Column<double>* column : {&force, &stiffness, &energy, &closure}) column->fill(0);
  } else {
    apply_law(contacts, law, *this);
  }
  if (where.cells.empty()) {
    push.fill(0);
  } else {
    apply_cells(contacts, where, *this);
  }
  if (!contacts.grips.empty()) apply_friction(contacts, where, *this);
}

Slip ContactTile::slip(const ContactSet& contacts, const Configuration& where, int k) const {
  const int c = begin + k;
  const int i = contacts.first[c];
  const Grip& grip = contacts.grips[c].grip;
  const double squeeze = 1 - overlap[k] / contacts.touching[c];
  if (at_wall) {
    const Wall& wall = where.walls[contacts.face_of(c).wall];
    const Vec3 origin = wall.shape->origin_of(contacts.face_of(c).face, wall.position);
    return wall_slip(grip, normal(k), where.position[i] - origin, where.rotation[i],
                     squeeze * where.radius[i]);
  }
  const int j = contacts.second[c];
  return pair_slip(grip, normal(k), where.rotation[i], squeeze * where.radius[i], where.rotation[j],
                   squeeze * where.radius[j]);
}

}  // namespace powderpress
