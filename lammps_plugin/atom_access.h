#pragma once

// Small conversions between LAMMPS's conventions and the core's.

#include <vector>

#include "fix.h"
#include "force.h"
#include "lammps.h"
#include "modify.h"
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

/// Users give and read stresses in the unit style's pressure unit; the core has force per area.
inline double pressure_unit(LAMMPS_NS::LAMMPS* lmp) { return lmp->force->nktv2p; }

template <class Class>
std::vector<Class*> fixes_of_class(LAMMPS_NS::LAMMPS* lmp) {
  std::vector<Class*> found;
  for (int i = 0; i < lmp->modify->nfix; ++i) {
    if (auto* fix = dynamic_cast<Class*>(lmp->modify->get_fix_by_index(i))) found.push_back(fix);
  }
  return found;
}

/// Runs an action that evaluates variables, which may invoke computes on this and the next step.
template <class Action>
void with_variables(LAMMPS_NS::LAMMPS* lmp, Action action) {
  lmp->modify->clearstep_compute();
  action();
  lmp->modify->addstep_compute(lmp->update->ntimestep + 1);
}

}  // namespace powderpress
