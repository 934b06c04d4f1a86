#include "styles/lammps_features.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "host/atom_access.h"
#include "host/comm_settings.h"
#include "modify.h"
#include "neighbor.h"

namespace powderpress {
namespace {

bool has_style(const LAMMPS_NS::Compute& compute, std::initializer_list<std::string_view> styles) {
  return std::find(styles.begin(), styles.end(), compute.style) != styles.end();
}

/// Atoms that neigh_modify include leaves out have no pairs to lose.
void check_ghost_group(LAMMPS* lmp, const MaterialTable& materials) {
  const int group = CommSettings::ghost_group(*lmp->comm);
  const bool has_ghosts = lmp->comm->nprocs > 1 || norm(periods_of(lmp)) > 0;
  if (group == 0 || group == lmp->neighbor->includegroup || !has_ghosts) return;
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  std::optional<std::string> complaint;
  for (int i = 0; i < atom.nlocal && !complaint; ++i) {
    if ((atom.mask[i] >> group & 1) != 0 || !materials.material(atom.type[i] - 1)) continue;
    complaint = text("pair_style gran/epb does not support comm_modify group: atom ", atom.tag[i],
                     " is not in that group, so others would not feel it across a periodic ",
                     "boundary or from another rank");
  }
  fail_if_any(lmp, complaint);
}

/// A pair is left out of LAMMPS's lists only if both its weights are zero.
void check_special_bonds(LAMMPS* lmp) {
  for (int k = 1; k <= 3 && lmp->atom->nbonds > 0; ++k) {
    const double weight = lmp->force->special_lj[k];
    if (weight == 1 || (weight == 0 && lmp->force->special_coul[k] == 0)) continue;
    fail(lmp, text("pair_style gran/epb does not support special_bonds that weight a contact: ",
                   "give 1-", k + 1, " neighbors lj 1 to keep it, or lj/coul 0 to drop it"));
  }
}

// Pair::single() has only a normal force.
void check_computes_with_friction(LAMMPS* lmp, std::set<std::string>& warned) {
  for (const LAMMPS_NS::Compute* compute : lmp->modify->get_compute_list()) {
    const std::string name = text("compute ", compute->id, " (", compute->style, ")");
    if (has_style(*compute, {"stress/tally", "heat/flux/tally"})) {
      fail(lmp, text("pair_style gran/epb does not support ", name, " with friction, as it takes ",
                     "forces to be central; use compute stress/atom"));
    }
    const bool is_force = has_style(*compute, {"group/group"});
    const bool is_stress =
        has_style(*compute, {"stress/mop", "stress/mop/profile", "stress/cartesian",
                             "stress/cylinder", "pressure/cylinder", "stress/spherical"});
    if ((is_force || is_stress) && warned.insert(name).second) {
      warn(lmp, text(name, " counts only the normal forces of pair_style gran/epb; compute ",
                     is_force ? "force/tally" : "stress/atom", " counts friction too"));
    }
  }
}

}  // namespace

void check_lammps_features(LAMMPS* lmp, const MaterialTable& materials,
                           std::set<std::string>& warned) {
  if (CommSettings::reduces_ghosts(*lmp->comm))
    fail(lmp, "pair_style gran/epb does not support comm_modify reduce/multi");
  check_ghost_group(lmp, materials);
  check_special_bonds(lmp);
  if (materials.has_friction()) check_computes_with_friction(lmp, warned);
}

bool tallies_any_force(const LAMMPS_NS::Compute& compute) {
  return has_style(compute, {"force/tally", "heat/flux/virial/tally"});
}

}  // namespace powderpress
