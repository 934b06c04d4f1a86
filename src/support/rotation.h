#pragma once

#include <cmath>

#include "support/vec3.h"

namespace powderpress {

/// A finite rotation, held as a unit quaternion.
template <class Real>
struct BasicRotation {
  using Vector = Vector3<Real>;

  Real scalar = 1;
  Vector vector;

  /// The rotation by |angle| radians about the direction of `angle`.
  static BasicRotation about(const Vector& angle) {
    const Real size = norm(angle);
    if (size == 0) return {};
    return {std::cos(size / 2), (std::sin(size / 2) / size) * angle};
  }

  /// The inverse of about().
  Vector angle() const {
    const Real sine = norm(vector);
    return sine == 0 ? Vector{} : (2 * std::atan2(sine, scalar) / sine) * vector;
  }

  /// How far it moves a point.
  Vector swing_of(const Vector& point) const {
    const Vector across = 2 * cross(vector, point);
    return scalar * across + cross(vector, across);
  }

  Vector operator()(const Vector& point) const { return point + swing_of(point); }

  BasicRotation inverse() const { return {scalar, -vector}; }

  /// `before`, and then `after`.
  friend BasicRotation operator*(const BasicRotation& after, const BasicRotation& before) {
    return {after.scalar * before.scalar - dot(after.vector, before.vector),
            after.scalar * before.vector + before.scalar * after.vector +
                cross(after.vector, before.vector)};
  }

  /// This rotation followed by a small one. Agrees with about(angle) to second order.
  BasicRotation then_turned(const Vector& angle) const {
    const Vector half = Real{0.5} * angle;
    const Real scale = 1 / std::sqrt(1 + squared_norm(half));
    return {scale * (scalar - dot(half, vector)),
            scale * (vector + scalar * half + cross(half, vector))};
  }
};

using Rotation = BasicRotation<double>;

}  // namespace powderpress
