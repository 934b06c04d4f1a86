#include "bed/contact_tile.h"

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

void ContactTile::respond(const ContactSet& contacts, const Configuration& where,
                          const ContactLaw& law) {
  if (is_remote) {
    for (auto* column : {&force, &stiffness, &energy, &closure}) column->fill(0);
  } else {
    apply_law(contacts, law, *this);
  }
  push.fill(0);
  ContactTerms::for_each_in(contacts, [&](auto term) { term.push(contacts, where, *this); });
  ContactTerms::for_each_in(contacts, [&](auto term) { term.resist(contacts, where, *this); });
}

void ContactTile::respond_to_slip(const ContactSet& contacts, const Configuration& where,
                                  const ContactLaw& law) {
  apply_law(contacts, law, *this);
  ContactTerms::for_each_in(contacts, [&](auto term) { term.resist(contacts, where, *this); });
}

}  // namespace powderpress
