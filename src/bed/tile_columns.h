#pragma once

#include <array>

#include "law/friction.h"

namespace powderpress {

/// The kinds of column that a ContactTile has.
struct TileColumns {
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
};

}  // namespace powderpress
