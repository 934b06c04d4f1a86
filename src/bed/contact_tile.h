#pragma once

#include <algorithm>
#include <array>

#include "bed/contact_set.h"

namespace powderpress {

/// The forces of a run of consecutive contacts, all near pairs, all remote ones or all at walls.
/// A tile is small enough to stay in the first-level cache between the passes that fill and use it.
struct ContactTile {
  static constexpr int kCapacity = 128;
  template <class Value>
  using Column = std::array<Value, kCapacity>;

  struct alignas(64) VectorColumn {
    Column<double> x, y, z;

    Vec3 operator[](int k) const { return {x[k], y[k], z[k]}; }

    void set(int k, const Vec3& vector) {
      x[k] = vector.x;
      y[k] = vector.y;
      z[k] = vector.z;
    }
  };

  struct SlipColumn {
    VectorColumn distance, carried;

    Slip operator[](int k) const { return {distance[k], carried[k]}; }

    void set(int k, const Slip& slip) {
      distance.set(k, slip.distance);
      carried.set(k, slip.carried);
    }
  };

  struct ShearColumn {
    VectorColumn force, elastic;
    Column<double> stiffness, limit;

    Shear operator[](int k) const { return {force[k], elastic[k], stiffness[k], limit[k]}; }

    void set(int k, const Shear& shear) {
      force.set(k, shear.force);
      elastic.set(k, shear.elastic);
      stiffness[k] = shear.stiffness;
      limit[k] = shear.limit;
    }
  };

  int begin = 0;
  int size = 0;
  bool at_wall = false;

  // measure() sets these two.
  bool is_remote = false;
  int row = 0;  ///< of the first contact

  alignas(64) Column<double> nx, ny, nz;  ///< the unit normal, towards the first particle
  alignas(64) Column<double> overlap, force, stiffness, energy, closure;
  Column<double> push;     ///< of the cells, which `force` leaves out
  Column<double> travel;   ///< Touch::travel, at walls
  SlipColumn slips;        ///< with friction
  Column<double> backing;  ///< see Roughness
  ShearColumn shear;
  ShearColumn rolling;  ///< with resistance to it: see resist_rolling()

  Vec3 normal(int k) const { return {nx[k], ny[k], nz[k]}; }

  /// Finds the normals and overlaps.
  void measure(const ContactSet& contacts, const Configuration& where);

  /// These follow measure(). With friction, respond() includes measure_slips().
  Slip slip(const ContactSet& contacts, const Configuration& where, int k) const;
  Slip roll(const ContactSet& contacts, const Configuration& where, int k) const;
  void measure_slips(const ContactSet& contacts, const Configuration& where);
  void respond(const ContactSet& contacts, const Configuration& where, const ContactLaw& law);

  /// Follows respond(), if the contacts have couples.
  void resist_rolling(const Bed& bed, const ContactSet& contacts, const Configuration& where);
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
