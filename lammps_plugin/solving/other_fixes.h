#pragma once

#include <vector>

#include "fix.h"
#include "host/messages.h"
#include "solver/host.h"

namespace powderpress {

/// The rest of a deck, as it bears on fix quasistatic: each force and each motion is either taken
/// into the equilibrium or refused by name. It is made anew for each use, as a dynamic group can
/// change which atoms a fix shares with the solver.
class OtherFixes {
 public:
  /// Collective. Sorts the fixes and styles defined now, and fails on those it cannot serve.
  OtherFixes(LAMMPS* lmp, const LAMMPS_NS::Fix& solver);

  /// Collective. Applies this step's strain of fix deform, which would otherwise come after the
  /// equilibrium and leave output to show an unrelaxed bed.
  void deform_box() const;

  /// Collective. Whether fix deform would strain the box further, now that the stress has changed.
  bool deforms_box_again() const;

  /// Collective. Finds what each owned atom may do, and the forces on it besides its contacts.
  /// Overwrites the atoms' forces and torques.
  void measure(Loading& loading) const;

  bool exert_forces() const { return !forces_.empty(); }

 private:
  void sort(LAMMPS_NS::Fix& fix);
  void refuse(const LAMMPS_NS::Fix& fix, const std::string& reason) const;
  bool shares_atoms(const LAMMPS_NS::Fix& fix) const;
  std::vector<Vec3> probe(double start) const;
  std::string fixes_on(int i) const;

  LAMMPS* lmp_;
  int group_;
  std::vector<LAMMPS_NS::Fix*> forces_;
  std::vector<LAMMPS_NS::Fix*> deformations_;
};

/// Fails on a fix whose force LAMMPS's minimize would leave out without a word.
void refuse_fixes_that_minimize_skips(LAMMPS* lmp);

}  // namespace powderpress
