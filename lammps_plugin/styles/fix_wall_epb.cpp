#include "styles/fix_wall_epb.h"

#include <array>

#include "atom.h"
#include "group.h"
#include "host/atom_access.h"
#include "pair.h"
#include "state/wall_loads.h"
#include "statistics/bed_statistics.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

FixWallEpb::FixWallEpb(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg),
      powder_(Powder::of(lmp)),
      wall_(lmp, id, groupbit, Arguments(lmp, text("fix ", id, " wall/epb"), narg, arg, 3)),
      seat_(powder_->walls, wall_) {
  scalar_flag = vector_flag = 1;
  size_vector = wall_.has_axle() ? 7 : 6;
  global_freq = 1;
  extscalar = 1;
  extvector = 0;
  energy_global_flag = energy_peratom_flag = thermo_energy = 1;
  virial_global_flag = virial_peratom_flag = thermo_virial = 1;
  dynamic_group_allow = 1;
}

// Claims the history in a restart file early, so that it follows atoms that commands reorder.
void FixWallEpb::post_constructor() {
  powder_->keep_history();
  if (!powder_->histories.empty()) wall_.note_bed(powder_->history().walls);
  wall_.inherit(powder_->press);
  powder_->press.define_what_is_missing(lmp);
}

int FixWallEpb::setmask() { return PRE_REVERSE | MIN_PRE_REVERSE | POST_FORCE | MIN_POST_FORCE; }

void FixWallEpb::init() {
  powder_->require_pair(wall_.name());
  if (force->pair->compute_flag == 0)
    fail(lmp, wall_.name() + " does not support pair_modify compute no");
  const bool is_unsolved = update->whichflag == kMinimizing ||
                           (update->whichflag == kRunning && !powder_->is_quasistatic());
  if (wall_.is_driven() && is_unsolved) {
    fail(lmp,
         wall_.name() + ": a wall given a force or a pressure requires a run with fix quasistatic");
  }
  if (group->dynamic[igroup] == 0) check_types();
}

void FixWallEpb::check_types() const {
  const MaterialTable& materials = powder_->model().materials;
  std::optional<std::string> complaint;
  for (int i = 0; i < atom->nlocal && !complaint; ++i) {
    if ((atom->mask[i] & groupbit) == 0 || materials.material(atom->type[i] - 1)) continue;
    complaint = text(wall_.name(), ": atom ", atom->tag[i], " is in its group, but type ",
                     atom->type[i], " has no gran/epb material");
  }
  fail_if_any(lmp, complaint);
}

// Gives the variables of all walls something to read: the forces as the last run left them.
void FixWallEpb::setup_pre_reverse(int /*eflag*/, int vflag) { tally(vflag, false); }

// Variables are read when LAMMPS's own walls read theirs: once there are pair forces, and computes,
// dynamic groups and earlier fixes have been set up.
void FixWallEpb::setup(int vflag) {
  powder_->place_walls(powder_->walls.index_of(wall_) + 1);
  post_force(vflag);
}

// LAMMPS has just renewed a dynamic group. An equilibrium keeps the members that it was found with.
void FixWallEpb::post_force(int vflag) {
  if (group->dynamic[igroup] != 0) {
    check_types();
    if (!powder_->is_quasistatic()) powder_->collect_contacts();
  }
  tally(vflag, true);
}

void FixWallEpb::tally(int vflag, bool applies_forces) {
  ev_init(update->eflag_atom == update->ntimestep ? LAMMPS_NS::ENERGY_ATOM : 0, vflag);
  load_wall(lmp, *powder_, wall_, [&](const Contact& contact, const Vec3& on_particle) {
    const int i = contact.first();
    if (applies_forces) {
      accumulate(on_particle, atom->f[i]);
      accumulate(contact.torque_on(i), atom->torque[i]);
    }
    if (eflag_atom != 0) eatom[i] += contact.energy();
    if (vflag_either == 0) return;
    Voigt share = dyad(contact.lever(i) * contact.normal(), on_particle);
    v_tally(i, share.data());
  });
}

double FixWallEpb::compute_vector(int n) {
  const WallLoad& total = wall_.load();
  return std::array{total.force.x,         total.force.y,  total.force.z, total.normal_force,
                    wall_.wall().position, total.contacts, total.torque}[n];
}

}  // namespace powderpress
