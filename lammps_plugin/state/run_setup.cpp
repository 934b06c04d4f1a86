#include "state/run_setup.h"

#include <algorithm>

#include "bed/carrying.h"
#include "host/atom_access.h"
#include "state/wall_loads.h"

namespace powderpress {

RunSetup::RunSetup(LAMMPS* lmp, Powder& powder, BedCopy& copy)
    : lmp_(lmp), powder_(powder), walls_(powder.walls), copy_(copy) {}

void RunSetup::begin() {
  walls_placed_ = 0;
  powder_.history().clear_motion();
  powder_.checks().begin_run(powder_.is_quasistatic());
  copy_.adopt(powder_.model());
  walls_.put_in_order();
  walls_.locate_beds();
  powder_.history().walls.keep_up_with_bed(lmp_);
  // Half the cutoff covers the largest radius, that of particles yet to be poured included.
  for (PlacedWall* wall : walls_.all())
    wall->resume(powder_.history().walls, powder_.model().materials,
                 powder_.model().largest_cutoff / 2);
  powder_.history().walls.check_restart_claims(lmp_);
  copy_.keep_box();
  powder_.collect_contacts();
  carry_moved_atoms();
  if (walls_.empty()) finish();
}

// Only motion within a run is slip.
void RunSetup::carry_moved_atoms() {
  const std::optional<std::vector<Rotation>> turns =
      infer_turns(powder_.bed(), powder_.contact_set(), powder_.communicator());
  if (!turns) return;
  std::copy(turns->begin(), turns->end(), powder_.history().rotation.begin());
  powder_.history().share_rotations();
  carry_shear(powder_.bed(), powder_.contact_set(), powder_.history().rotation);
  powder_.history().clear_motion();
  powder_.collect_contacts();
}

// A cell passes on what one wall does to all its other faces. So with pores the walls are placed
// together, and the pair forces must then follow.
void RunSetup::place_walls(int count) {
  const bool has_cells = powder_.bed().materials->has_pores();
  if (has_cells) count = walls_.size();
  if (walls_placed_ >= count) return;
  bool has_changed = false;
  while (walls_placed_ < count) has_changed |= place_wall(*walls_.all()[walls_placed_++]);
  if (has_cells && has_changed) {
    powder_.model().renew_forces();
    load_walls(lmp_, powder_);
  }
  if (walls_placed_ == walls_.size()) finish();
}

/// Returns whether the wall may be other than the set-up began with.
bool RunSetup::place_wall(PlacedWall& wall) {
  with_variables(lmp_, [&] { wall.aim(powder_.model().materials, 0); });
  if (!wall.is_constant()) powder_.collect_contacts();
  if (powder_.communicator().max_of(anchor_to_wall(powder_.bed(), wall.at_rest()) ? 1 : 0) > 0)
    powder_.collect_contacts();
  load_wall(lmp_, powder_, wall);
  return !wall.is_constant();
}

void RunSetup::finish() {
  if (!walls_.empty() || powder_.is_quasistatic()) powder_.checks().check_chamber();
  powder_.checks().check_start();
  powder_.checks().check_history();
  powder_.checks().check_tooling(powder_.model().largest_cutoff);
  if (powder_.is_quasistatic()) powder_.checks().check_friction();
  powder_.checks().check_images(powder_.model().largest_cutoff);
  if (!powder_.bed().has_friction() || lmp_->update->nsteps == 0) return;
  if (lmp_->update->whichflag == kMinimizing) {
    fail(lmp_, text("minimize cannot turn particles, so it cannot be used with friction (",
                    listed(ContactTerms::surface_keywords()), "); use fix quasistatic"));
  }
  anchor_new_contacts(powder_.bed(), powder_.contact_set());
  powder_.history().reserve_exchange();
  copy_.outdate();
}

}  // namespace powderpress
