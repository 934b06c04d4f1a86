#pragma once

#include <vector>

#include "fix.h"
#include "messages.h"
#include "solver/host.h"

namespace powderpress {

/// The rest of a deck, as it bears on fix quasistatic: each force and each motion is either taken
/// into the equilibrium or refused by name.
class OtherFixes {
 public:
  OtherFixes() = default;

  /// Collective. Sorts the fixes and styles defined now, and fails on those it cannot serve.
  OtherFixes(LAMMPS* lmp, const LAMMPS_NS::Fix& solver);

  /// Collective. Applies this step's strain of fix deform, which would otherwise come after the
  /// equilibrium and leave output to show an unrelaxed bed.
  void deform_box() const;

  /// Collective. Finds what each owned atom may do, and the forces on it besides its contacts.
  /// Overwrites the atoms' forces and torques.
  void measure(Loading& loading) const;

 private:
  void sort(LAMMPS_NS::Fix& fix);
  void refuse(const LAMMPS_NS::Fix& fix, const std::string& reason) const;
  bool shares_atoms(const LAMMPS_NS::Fix& fix) const;
  std::vector<Vec3> probe(double start) const;

  LAMMPS* lmp_ = nullptr;
  int group_ = 0;
  std::vector<LAMMPS_NS::Fix*> forces_;
  std::vector<LAMMPS_NS::Fix*> deformations_;
};

/// Fails on a fix whose force LAMMPS's minimize would leave out without a word.
void refuse_fixes_that_minimize_skips(LAMMPS* lmp);

}  // namespace powderpress
