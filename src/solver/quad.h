#pragma once

#include "support/vec3.h"

namespace powderpress {

/// A three-vector in single precision, padded to one SIMD register (SSE, NEON). The fourth lane is
/// spare: zero in a displacement, ignored in a force.
using Quad = float __attribute__((vector_size(16)));

inline Quad quad(const Vec3& v, double spare = 0) {
  return Quad{static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z),
              static_cast<float>(spare)};
}

inline Vec3 vec3(Quad q) { return {q[0], q[1], q[2]}; }

inline Quad yzx(Quad q) { return Quad{q[1], q[2], q[0], q[3]}; }
inline Quad zxy(Quad q) { return Quad{q[2], q[0], q[1], q[3]}; }
inline Quad spare_everywhere(Quad q) { return Quad{q[3], q[3], q[3], q[3]}; }

/// The sum, or the dot product, of the first three lanes, in each of those lanes.
inline Quad sum_everywhere(Quad q) { return q + yzx(q) + zxy(q); }
inline Quad dot_everywhere(Quad a, Quad b) { return sum_everywhere(a * b); }

/// A symmetric 3 x 3 matrix.
struct Block {
  Quad diagonal;      ///< xx, yy, zz
  Quad off_diagonal;  ///< xy, yz, zx

  /// a b^T, for parallel a and b.
  static Block outer(Quad a, Quad b) { return {a * b, a * yzx(b)}; }

  Quad operator*(Quad v) const { return diagonal * v + off_diagonal * yzx(v) + zxy(off_diagonal * v); }

  Block& operator+=(const Block& other) {
    diagonal += other.diagonal;
    off_diagonal += other.off_diagonal;
    return *this;
  }
};

}  // namespace powderpress
