#pragma once

#include <cmath>

namespace powderpress {

constexpr double kPi = 3.14159265358979323846;

/// A point or direction in space: three plain numbers, cheap to use inside vectorised kernels.
template <class Real>
struct Vector3 {
  Real x{};
  Real y{};
  Real z{};

  Real operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }

  static Vector3 unit(int axis) { return {Real(axis == 0), Real(axis == 1), Real(axis == 2)}; }

  friend Vector3 operator+(const Vector3& a, const Vector3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend Vector3 operator-(const Vector3& a, const Vector3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend Vector3 operator-(const Vector3& a) { return {-a.x, -a.y, -a.z}; }
  friend Vector3 operator*(Real s, const Vector3& a) { return {s * a.x, s * a.y, s * a.z}; }
  friend Vector3& operator+=(Vector3& a, const Vector3& b) { return a = a + b; }
  friend Vector3& operator-=(Vector3& a, const Vector3& b) { return a = a - b; }

  friend Real dot(const Vector3& a, const Vector3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Real squared_norm(const Vector3& a) { return dot(a, a); }
  friend Real norm(const Vector3& a) { return std::sqrt(dot(a, a)); }

  friend Vector3 cross(const Vector3& a, const Vector3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }

  /// Component by component.
  friend Vector3 scaled(const Vector3& a, const Vector3& b) {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
  }

  /// The part of `a` perpendicular to the unit vector `normal`.
  friend Vector3 tangential(const Vector3& a, const Vector3& normal) {
    return a - dot(a, normal) * normal;
  }
};

using Vec3 = Vector3<double>;

inline double sphere_volume(double radius) { return 4 * kPi / 3 * radius * radius * radius; }

}  // namespace powderpress
