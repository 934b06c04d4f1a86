#pragma once

#include <array>
#include <cstring>
#include <vector>

#include "support/vec3.h"

namespace powderpress {

using Vec3f = Vector3<float>;

/// A three-vector in single precision, padded to one SIMD register (SSE, NEON). The fourth lane is
/// spare: zero in a displacement, ignored in a force.
using Quad = float __attribute__((vector_size(16)));
constexpr int kQuad = 4;

inline Quad quad(const Vec3& v) {
  return Quad{static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z), 0};
}

inline Vec3 vec3(Quad q) { return {q[0], q[1], q[2]}; }

inline Quad yzx(Quad q) { return Quad{q[1], q[2], q[0], q[3]}; }
inline Quad zxy(Quad q) { return Quad{q[2], q[0], q[1], q[3]}; }
inline Quad spare_everywhere(Quad q) { return Quad{q[3], q[3], q[3], q[3]}; }

/// The sum of the first three lanes, in each of those lanes.
inline Quad sum_everywhere(Quad q) { return q + yzx(q) + zxy(q); }

// Loops that gather and scatter take an array of Quads one at a time. Loops that stream through it
// see it as plain floats, which lets the compiler use its widest registers.

template <class Quads>
const float* floats(const Quads& quads) {
  return reinterpret_cast<const float*>(quads.data());
}

template <class Quads>
float* floats(Quads& quads) {
  return reinterpret_cast<float*>(quads.data());
}

/// A slot is kQuad times an index, which saves a shift for each address.
inline const Quad& at_slot(const float* values, unsigned slot) {
  return *reinterpret_cast<const Quad*>(values + slot);
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the result
inline Quad& at_slot(float* values, unsigned slot) {
  return *reinterpret_cast<Quad*>(values + slot);
}

inline Vec3f read(const float* values, int index) {
  return {values[kQuad * index], values[kQuad * index + 1], values[kQuad * index + 2]};
}

inline void write(float* values, int index, const Vec3f& v, float spare = 0) {
  values[kQuad * index] = v.x;
  values[kQuad * index + 1] = v.y;
  values[kQuad * index + 2] = v.z;
  values[kQuad * index + 3] = spare;
}

/// Much faster than assign(), which stores one Quad at a time.
inline void assign_zeros(std::vector<Quad>& values, int count) {
  values.resize(count);
  std::memset(values.data(), 0, values.size() * sizeof(Quad));
}

/// The dot product of the first `count` Quads of two arrays, one of them a displacement.
double dot_product(const std::vector<Quad>& a, const std::vector<Quad>& b, int count) noexcept;

/// The largest of |v|^2 * weight over Quads [begin, end); no weights means ones.
float largest_square(const std::vector<Quad>& values, const float* weights, int begin,
                     int end) noexcept;

/// The same for every other Quad from `begin` on, and for those between them.
std::array<float, 2> largest_squares_in_turn(const std::vector<Quad>& values, const float* weights,
                                             int begin, int end) noexcept;

/// result = a + factor * b
void add_scaled(const std::vector<Quad>& a, float factor, const std::vector<Quad>& b,
                std::vector<Quad>& result) noexcept;

}  // namespace powderpress
