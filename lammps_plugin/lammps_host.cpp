#include "lammps_host.h"

#include <algorithm>

#include "atom.h"
#include "atom_access.h"
#include "comm.h"
#include "domain.h"
#include "fix_wall_epb.h"
#include "neighbor.h"

namespace powderpress {

void LammpsHost::refresh() {
  update_ghosts_and_lists();
  others_.measure(loading_);
  const Chamber chamber = powder_.chamber_of(powder_.current_walls());
  const std::vector<FixWallEpb*>& walls = powder_.wall_fixes();
  const auto driven = std::count_if(walls.begin(), walls.end(),
                                    [](const FixWallEpb* wall) { return wall->is_driven(); });
  for (FixWallEpb* wall : walls) {
    wall->update_load(chamber);
    // Another driven wall may change this one's area.
    if (wall->is_under_pressure() && driven > 1) loading_.follows_positions = true;
  }
  if (powder_.bed().has_friction()) powder_.share_rotations();
  powder_.collect_contacts();
  const auto first_ghost = powder_.origin.begin() + atom_.nlocal;
  ghost_origins_.assign(first_ghost, first_ghost + atom_.nghost);
}

// Neighbor::decide() would not serve: it counts timesteps, and obeys every and delay.
void LammpsHost::update_ghosts_and_lists() {
  LAMMPS_NS::Neighbor& neighbor = *lmp_->neighbor;
  const LAMMPS_NS::bigint dangerous_builds = neighbor.ndanger;
  const bool is_stale = neighbor.dist_check == 0 || neighbor.check_distance() != 0;
  neighbor.ndanger = dangerous_builds;  // the solver checks before it could miss a contact
  if (is_stale) {
    rebuild_lists();
  } else {
    lmp_->comm->forward_comm();
  }
}

/// The steps that LAMMPS takes to reneighbour in a timestep, in the same order.
void LammpsHost::rebuild_lists() {
  LAMMPS_NS::Comm& comm = *lmp_->comm;
  LAMMPS_NS::Domain& domain = *lmp_->domain;
  LAMMPS_NS::Modify& modify = *lmp_->modify;
  LAMMPS_NS::Neighbor& neighbor = *lmp_->neighbor;
  const bool tilted = domain.triclinic != 0;
  if (modify.n_pre_exchange > 0) modify.pre_exchange();
  const double atoms_before = communicator().sum_of(atom_.nlocal);
  if (tilted) domain.x2lamda(atom_.nlocal);
  domain.pbc();
  if (domain.box_change != 0) {
    domain.reset_box();
    comm.setup();
    if (neighbor.style != 0) neighbor.setup_bins();
  }
  comm.exchange();
  comm.borders();
  if (tilted) domain.lamda2x(atom_.nlocal + atom_.nghost);
  if (modify.n_pre_neighbor > 0) modify.pre_neighbor();
  neighbor.build(1);
  modify.post_neighbor();

  const double lost = atoms_before - communicator().sum_of(atom_.nlocal);
  if (lost == 0) return;
  fail(lmp_, text("fix quasistatic: ", lost, " atoms left the box in load step ",
                  lmp_->update->ntimestep, "; enlarge the box, or hold the powder with walls"));
}

void LammpsHost::move_to(const Configuration& configuration) {
  for (int i = 0; i < atom_.nlocal; ++i) {
    powder_.shift[i] += configuration.position[i] - vec3(atom_.x[i]);
    store(configuration.position[i], atom_.x[i]);
  }
  if (!configuration.rotation.empty()) {
    std::copy_n(configuration.rotation.begin(), atom_.nlocal, powder_.rotation.begin());
  }
  for (std::size_t w = 0; w < configuration.walls.size(); ++w) {
    powder_.wall_fixes()[w]->move_to(configuration.walls[w].position);
  }
}

void LammpsHost::set_progress(double fraction) {
  for (FixWallEpb* wall : powder_.wall_fixes()) wall->set_progress(fraction);
}

double LammpsHost::advance_in_radii() {
  double advance = 0;
  for (const FixWallEpb* wall : powder_.wall_fixes()) advance = std::max(advance, wall->advance());
  return advance / Scales::of(bed(), communicator()).radius;
}

bool LammpsHost::is_confined() const {
  return powder_.chamber_of(powder_.current_walls()).volume().has_value();
}

void LammpsHost::commit_part() {
  update_ghosts_and_lists();
  powder_.commit();
  has_committed_ = true;
}

// Atoms go back by their displacement, as they may have been wrapped or passed to another rank.
void LammpsHost::roll_back() {
  for (int i = 0; i < atom_.nlocal; ++i) {
    accumulate(-powder_.shift[i], atom_.x[i]);
    powder_.shift[i] = {};
    powder_.contacts[i].roll_back();
    // Held atoms make their whole turn in the first part of a step. Mobile ones have no spin.
    powder_.rotation[i] =
        Rotation::about((has_committed_ ? 0 : lmp_->update->dt) * vec3(atom_.omega[i]));
  }
  for (FixWallEpb* wall : powder_.wall_fixes()) wall->roll_back();
}

}  // namespace powderpress
