#include "styles/fix_box_epb.h"

#include <array>

#include "domain.h"
#include "host/atom_access.h"

namespace powderpress {

FixBoxEpb::FixBoxEpb(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg),
      powder_(Powder::of(lmp)),
      control_(Arguments(lmp, text("fix ", id, " box/epb"), narg, arg, 3)),
      seat_(powder_->boxes, control_) {
  if (igroup != 0)
    fail(lmp, control_.name() + ": the group must be all, as the box holds them all");
  check_periodic();
  constexpr std::array kChanges{BOX_CHANGE_X, BOX_CHANGE_Y, BOX_CHANGE_Z};
  for (int axis = 0; axis < 3; ++axis) box_change |= control_.controls(axis) ? kChanges[axis] : 0;
  vector_flag = 1;
  size_vector = 3;
  global_freq = 1;
  extvector = 0;
}

void FixBoxEpb::init() {
  powder_->require_pair(control_.name());
  check_periodic();
  if (update->whichflag == kMinimizing ||
      (update->whichflag == kRunning && !powder_->is_quasistatic()))
    fail(lmp, control_.name() + " requires a run with fix quasistatic");
  for (const PlacedWall* wall : powder_->walls.all()) {
    const int axis = wall->side().axis;
    const bool is_across = axis == Side::kRadial ? control_.controls(0) || control_.controls(1)
                                                 : axis < Side::kRadial && control_.controls(axis);
    if (is_across && !wall->is_withdrawn()) {
      fail(lmp, text(control_.name(), ": wall ", wall->fix_id(),
                     " stands across an axis that has a pressure; unfix one of them"));
    }
  }
}

void FixBoxEpb::check_periodic() const {
  for (int axis = 0; axis < 3; ++axis) {
    if (!control_.controls(axis) || domain->periodicity[axis] != 0) continue;
    fail(lmp, text(control_.name(), ": the box is not periodic along ", "xyz"[axis],
                   "; give a wall there the pressure instead"));
  }
}

double FixBoxEpb::compute_vector(int n) {
  return powder_->normal_stresses(control_.name())[n] * pressure_unit(lmp);
}

}  // namespace powderpress
