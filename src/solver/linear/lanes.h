#pragma once

#include <array>

#include "solver/linear/quad.h"

namespace powderpress {

/// The solver takes contacts this many at a time. A tile is always full, padded if need be with
/// contacts that never close, so that its loops have no remainder.
constexpr int kLanes = 64;

template <class Value>
using Lanes = std::array<Value, kLanes>;

/// Unlike std::max, which returns a reference, this lets a loop over lanes vectorise.
inline float larger(float a, float b) { return a > b ? a : b; }

inline int tiles_for(int contacts) { return (contacts + kLanes - 1) / kLanes; }

/// A contact's place counts lanes through all tiles.
struct Place {
  unsigned tile;
  int lane;
};

inline Place tile_and_lane(unsigned place) {
  return {place / kLanes, static_cast<int>(place % kLanes)};
}

/// Single-precision fields of kLanes contacts, one column for each value of `Fields::Name`.
/// A vector takes three consecutive columns.
template <class Fields>
struct alignas(64) Columns : Fields {
  using Name = typename Fields::Name;

  std::array<Lanes<float>, Fields::kColumns> columns;

  Lanes<float>& operator[](Name name) { return columns[name]; }
  const Lanes<float>& operator[](Name name) const { return columns[name]; }

  Vec3f vector(Name name, int lane) const {
    return {columns[name][lane], columns[name + 1][lane], columns[name + 2][lane]};
  }

  template <class Real>
  void set_vector(Name name, int lane, const Vector3<Real>& value) {
    columns[name][lane] = static_cast<float>(value.x);
    columns[name + 1][lane] = static_cast<float>(value.y);
    columns[name + 2][lane] = static_cast<float>(value.z);
  }

  void copy_lane(int lane, const Columns& source, int source_lane) {
    for (int c = 0; c < Fields::kColumns; ++c) columns[c][lane] = source.columns[c][source_lane];
  }

  void clear_lane(int lane) {
    for (Lanes<float>& column : columns) column[lane] = 0;
  }
};

}  // namespace powderpress
