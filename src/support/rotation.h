#pragma once

#include <cmath>

#include "support/vec3.h"

namespace powderpress {

/// A finite rotation, held as a unit quaternion.
struct Rotation {
  double scalar = 1;
  Vec3 vector;

  /// The rotation by |angle| radians about the direction of `angle`.
  static Rotation about(const Vec3& angle) {
    const double size = norm(angle);
    if (size == 0) return {};
    return {std::cos(size / 2), (std::sin(size / 2) / size) * angle};
  }

  /// The inverse of about().
  Vec3 angle() const {
    const double sine = norm(vector);
    return sine == 0 ? Vec3{} : (2 * std::atan2(sine, scalar) / sine) * vector;
  }

  Vec3 operator()(const Vec3& point) const {
    const Vec3 swing = 2 * cross(vector, point);
    return point + scalar * swing + cross(vector, swing);
  }

  Rotation inverse() const { return {scalar, -vector}; }

  /// `before`, and then `after`.
  friend Rotation operator*(const Rotation& after, const Rotation& before) {
    return {after.scalar * before.scalar - dot(after.vector, before.vector),
            after.scalar * before.vector + before.scalar * after.vector +
                cross(after.vector, before.vector)};
  }

  /// This rotation followed by a small one. Agrees with about(angle) to second order.
  Rotation then_turned(const Vec3& angle) const {
    const Vec3 half = 0.5 * angle;
    const double scale = 1 / std::sqrt(1 + squared_norm(half));
    return {scale * (scalar - dot(half, vector)),
            scale * (vector + scalar * half + cross(half, vector))};
  }
};

}  // namespace powderpress
