#pragma once

#include "domain.h"
#include "host/atom_access.h"

namespace powderpress {

inline Vec3 centre_of(const LAMMPS_NS::Domain& domain) {
  return 0.5 * (vec3(domain.boxlo) + vec3(domain.boxhi));
}

/// About its centre, and without the atoms.
inline void stretch(LAMMPS_NS::Domain& domain, const Vec3& factors) {
  const Vec3 half_growth = 0.5 * scaled(factors - Vec3{1, 1, 1}, vec3(domain.prd));
  accumulate(-half_growth, domain.boxlo);
  accumulate(half_growth, domain.boxhi);
  domain.xy *= factors.x;
  domain.xz *= factors.x;
  domain.yz *= factors.y;
  domain.set_global_box();
  domain.set_local_box();
}

}  // namespace powderpress
