#include "solving/other_fixes.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string_view>

#include "atom.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "modify.h"

namespace powderpress {
namespace {

using LAMMPS_NS::Fix;
using namespace LAMMPS_NS::FixConst;

/// The OPENMP package's version of a style does what the style does.
bool is_one_of(const Fix& fix, std::initializer_list<std::string_view> styles) {
  const std::string_view style = fix.style;
  return std::find(styles.begin(), styles.end(), style.substr(0, style.rfind("/omp"))) !=
         styles.end();
}

/// Modify::get_fix_list() keeps the old address of a fix that has been given again.
std::vector<Fix*> all_fixes(LAMMPS* lmp) {
  return {lmp->modify->fix, lmp->modify->fix + lmp->modify->nfix};
}

void refuse_other_interactions(LAMMPS* lmp) {
  const LAMMPS_NS::Force& force = *lmp->force;
  const auto refuse_if = [&](bool present, const char* command, const char* style) {
    if (!present) return;
    fail(lmp, text("fix quasistatic cannot linearise the forces of ", command, " ", style,
                   "; it works with pair_style gran/epb alone"));
  };
  refuse_if(std::string_view(force.pair_style) != "gran/epb", "pair_style", force.pair_style);
  refuse_if(force.bond != nullptr, "bond_style", force.bond_style);
  refuse_if(force.angle != nullptr, "angle_style", force.angle_style);
  refuse_if(force.dihedral != nullptr, "dihedral_style", force.dihedral_style);
  refuse_if(force.improper != nullptr, "improper_style", force.improper_style);
  refuse_if(force.kspace != nullptr, "kspace_style", force.kspace_style);
}

}  // namespace

OtherFixes::OtherFixes(LAMMPS* lmp, const Fix& solver) : lmp_(lmp), group_(solver.groupbit) {
  refuse_other_interactions(lmp);
  for (Fix* fix : all_fixes(lmp)) {
    if (fix != &solver) sort(*fix);
  }
}

void OtherFixes::sort(Fix& fix) {
  const int hooks = lmp_->modify->get_fix_mask(&fix);
  const bool changes_box = (fix.box_change & (Fix::BOX_CHANGE_SIZE | Fix::BOX_CHANGE_SHAPE)) != 0;
  if (is_one_of(fix, {"wall/epb", "box/epb", "EPB_HISTORY", "store/force", "GROUP", "balance",
                      "OMP", "pair"}))
    return;
  if (is_one_of(fix, {"gravity", "addforce", "setforce", "freeze"})) {
    forces_.push_back(&fix);
  } else if (is_one_of(fix, {"deform"})) {
    deformations_.push_back(&fix);
  } else if (is_one_of(fix, {"quasistatic"})) {
    refuse(fix, "there can be only one, whose group holds all mobile atoms");
  } else if (is_one_of(fix, {"adapt", "adapt/fep", "set"})) {
    refuse(fix,
           "it changes particles only after the equilibrium; grow them between runs of one step, "
           "with set diameter, or shrink the box with fix deform");
  } else if (is_one_of(fix, {"oneway"})) {
    if (shares_atoms(fix)) refuse(fix, "it acts on velocities, which an equilibrium has none of");
  } else if (changes_box) {
    refuse(fix, "it changes the box outside the equilibrium; use fix deform or fix box/epb");
  } else if ((hooks & PRE_EXCHANGE) != 0 && fix.next_reneighbor > lmp_->update->ntimestep) {
    refuse(fix, "it is still to add, remove or change atoms, outside the equilibrium");
  } else if (fix.time_integrate != 0) {
    if (shares_atoms(fix)) refuse(fix, "it is a second integrator on the same atoms");
  } else if ((hooks & (POST_FORCE | PRE_REVERSE)) != 0) {
    if (shares_atoms(fix)) refuse(fix, "its forces cannot be linearised");
  } else if ((hooks & PRE_FORCE) != 0) {
    if (shares_atoms(fix)) refuse(fix, "it acts on the same atoms after the equilibrium");
  } else if ((hooks & (INITIAL_INTEGRATE | POST_INTEGRATE | FINAL_INTEGRATE)) != 0) {
    if (shares_atoms(fix)) refuse(fix, "it moves the same atoms outside the equilibrium");
  }
}

void OtherFixes::refuse(const Fix& fix, const std::string& reason) const {
  fail(lmp_,
       text("fix quasistatic cannot be used with fix ", fix.id, " (", fix.style, "): ", reason));
}

bool OtherFixes::shares_atoms(const Fix& fix) const {
  const int* mask = lmp_->atom->mask;
  const bool shares = std::any_of(mask, mask + lmp_->atom->nlocal, [&](int groups) {
    return (groups & group_) != 0 && (groups & fix.groupbit) != 0;
  });
  return MpiCommunicator(lmp_->world).max_of(shares ? 1 : 0) > 0;
}

// fix deform sets the box from the timestep number, so its own call later in the step then changes
// nothing more. With an interval of zero, which newer LAMMPS allows, it acts in post_integrate.
void OtherFixes::deform_box() const {
  for (Fix* fix : deformations_) {
    if (fix->nevery == 0) {
      fix->post_integrate();
    } else if (lmp_->update->ntimestep % fix->nevery == 0) {
      fix->end_of_step();
    }
  }
}

bool OtherFixes::deforms_box_again() const {
  const LAMMPS_NS::Domain& domain = *lmp_->domain;
  std::array<double, 6> before{};
  std::copy_n(domain.h, before.size(), before.begin());
  for (Fix* fix : deformations_) {
    if (fix->nevery > 0 && lmp_->update->ntimestep % fix->nevery == 0) fix->end_of_step();
  }
  return !std::equal(before.begin(), before.end(), domain.h, [&](double old_size, double new_size) {
    return std::abs(new_size - old_size) < 1e-12 * domain.xprd;
  });
}

/// The force fixes whose groups hold an atom.
std::string OtherFixes::fixes_on(int i) const {
  std::string names;
  for (const Fix* fix : forces_) {
    if ((lmp_->atom->mask[i] & fix->groupbit) != 0)
      names += text(names.empty() ? "" : " or ", "fix ", fix->id, " (", fix->style, ")");
  }
  return names;
}

/// The force and the torque of each owned atom, in turn, after the fixes have acted on `start`.
std::vector<Vec3> OtherFixes::probe(double start) const {
  LAMMPS_NS::Atom& atom = *lmp_->atom;
  for (int i = 0; i < atom.nlocal; ++i) {
    std::fill_n(atom.f[i], 3, start);
    std::fill_n(atom.torque[i], 3, start);
  }
  for (Fix* fix : forces_) fix->post_force(0);
  std::vector<Vec3> result;
  for (int i = 0; i < atom.nlocal; ++i)
    result.insert(result.end(), {vec3(atom.f[i]), vec3(atom.torque[i])});
  return result;
}

void OtherFixes::measure(Loading& loading) const {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  loading.freedom.resize(atom.nlocal);
  for (int i = 0; i < atom.nlocal; ++i)
    loading.freedom[i] = (atom.mask[i] & group_) != 0 ? kFree : kHeld;
  loading.body_force.resize(forces_.empty() ? 0 : atom.nlocal);
  loading.follows_positions = !forces_.empty();  // through a region or an atom-style variable
  if (forces_.empty()) return;

  // A component that ends the same whatever it started as has been overwritten, so it is held.
  const std::vector<Vec3> from_zero = probe(0);
  const std::vector<Vec3> from_huge = probe(1e100);
  std::optional<std::string> complaint;
  for (int i = 0; i < atom.nlocal; ++i) {
    const std::size_t first = 2 * static_cast<std::size_t>(i);
    loading.body_force[i] = loading.freedom[i] == kHeld ? Vec3{} : from_zero[first];
    if (!std::isfinite(norm(loading.body_force[i]))) {
      complaint = text("fix quasistatic: the force of ", fixes_on(i), " on atom ", atom.tag[i],
                       " is not finite at step ", lmp_->update->ntimestep);
      break;
    }
    for (int k = 0; k < 6 && loading.freedom[i] != kHeld; ++k) {
      const double value = from_zero[first + k / 3][k % 3];
      if (value != from_huge[first + k / 3][k % 3]) continue;
      loading.freedom[i] &= ~(1U << k);
      if (value == 0) continue;
      complaint =
          text("fix quasistatic: fix setforce or freeze, or a fix after it, leaves a force of ",
               value, " on atom ", atom.tag[i], ", which no motion can balance; use addforce");
    }
  }
  fail_if_any(lmp_, complaint);
}

void refuse_fixes_that_minimize_skips(LAMMPS* lmp) {
  for (Fix* fix : all_fixes(lmp)) {
    if (!is_one_of(*fix, {"gravity", "freeze", "wall/gran", "wall/gran/region"})) continue;
    if ((lmp->modify->get_fix_mask(fix) & MIN_POST_FORCE) != 0) continue;
    fail(lmp, text("minimize would ignore fix ", fix->id, " (", fix->style,
                   "); use addforce, setforce or wall/epb in its place"));
  }
}

}  // namespace powderpress
