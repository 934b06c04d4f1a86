#pragma once

// Small conversions between LAMMPS's conventions and the core's.

#include <array>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "lammps.h"
#include "support/vec3.h"
#include "update.h"

namespace powderpress {

/// Values of Update::whichflag.
constexpr int kRunning = 1;
constexpr int kMinimizing = 2;

inline Vec3 vec3(const double* row) { return {row[0], row[1], row[2]}; }

inline void store(const Vec3& value, double* row) {
  row[0] = value.x;
  row[1] = value.y;
  row[2] = value.z;
}

inline void accumulate(const Vec3& value, double* row) { store(vec3(row) + value, row); }

inline std::array<int, 3> image_flags(LAMMPS_NS::imageint image) {
  return {static_cast<int>(image & IMGMASK) - IMGMAX,
          static_cast<int>(image >> IMGBITS & IMGMASK) - IMGMAX,
          static_cast<int>(image >> IMG2BITS) - IMGMAX};
}

inline Vec3 unwrapped_position(LAMMPS_NS::LAMMPS* lmp, int i) {
  std::array<double, 3> position{};
  lmp->domain->unmap(lmp->atom->x[i], lmp->atom->image[i], position.data());
  return vec3(position.data());
}

/// The box's length along each periodic axis, and zero along the others.
inline Vec3 periods_of(LAMMPS_NS::LAMMPS* lmp) {
  const LAMMPS_NS::Domain& domain = *lmp->domain;
  return {domain.xperiodic * domain.xprd, domain.yperiodic * domain.yprd,
          domain.zperiodic * domain.zprd};
}

/// Users give and read stresses in the unit style's pressure unit; the core has force per area.
inline double pressure_unit(LAMMPS_NS::LAMMPS* lmp) { return lmp->force->nktv2p; }

}  // namespace powderpress
