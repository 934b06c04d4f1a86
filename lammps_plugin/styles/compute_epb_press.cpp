#include "styles/compute_epb_press.h"

#include <algorithm>
#include <functional>

#include "recording/measurements.h"

namespace powderpress {

ComputeEpbPress::ComputeEpbPress(LAMMPS* lmp, int narg, char** arg) : ComputeEpb(lmp, narg, arg) {
  Arguments keywords = arguments(narg, arg);
  while (!keywords.done()) {
    if (!keywords.accept("mu")) keywords.reject_keyword("mu");
    friction_ = keywords.number("mu", kNonNegative);
  }
  offer_vector(10);
}

void ComputeEpbPress::compute_vector() {
  const PressReading press = read_press(lmp, powder(), groupbit);
  const std::vector<PlacedWall*>& walls = powder().walls.all();
  const bool is_opened =
      std::any_of(walls.begin(), walls.end(), std::mem_fn(&PlacedWall::is_withdrawn));
  if (!press.volume && !is_opened && !powder().walls.chamber().has_ejected()) {
    const std::vector<int> intruders = powder().walls.tooling().intruders();
    if (!intruders.empty())
      fail(lmp, name() + ": " + describe_intruder(*walls[intruders[0]], false));
    fail(lmp, name() +
                  " needs a closed chamber: along each axis two wall/epb planes or a periodic "
                  "boundary, or for x and y a zcylinder, a mesh with a bore or one region that is "
                  "closed all round");
  }
  set_vector({press.relative_density.value_or(0), press.upper_pressure.value_or(0),
              press.lower_pressure.value_or(0), press.die_pressure.value_or(0),
              press.gap.value_or(0), friction_ * press.die_force.value_or(0),
              press.upper_force.value_or(0), press.lower_force.value_or(0),
              press.die_drag.value_or(0), press.volume.value_or(0)});
}

}  // namespace powderpress
