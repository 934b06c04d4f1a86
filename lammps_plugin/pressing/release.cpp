#include "pressing/release.h"

#include "domain.h"
#include "statistics/bed_statistics.h"

namespace powderpress {

Release::Release(LAMMPS* lmp, const Axes& axes)
    : Stage(lmp, "ejection"), axes_(axes), claim_(lmp, powder_->history(), axes, kName) {}

void Release::archive_own(Archive& numbers) { numbers(step_, first_forces_); }

void Release::plan_step() {
  if (step_++ > 0) return;
  const Vec3 virial =
      normal_virial(powder_->bed(), powder_->contact_set(), powder_->communicator());
  for (int axis = 0; axis < 3; ++axis)
    first_forces_.push_back(virial[axis] / lmp_->domain->prd[axis]);
}

// Even steps in the root of the force are about even in distance.
double Release::share_left() const { return std::pow(1 - static_cast<double>(step_) / kSteps, 2); }

std::optional<PeriodLoads> Release::period_loads() const {
  PeriodLoads loads;
  for (int axis = 0; axis < 3; ++axis) {
    if (axes_[axis] && step_ > 0) loads[axis] = share_left() * first_forces_[axis];
  }
  return loads;
}

}  // namespace powderpress
