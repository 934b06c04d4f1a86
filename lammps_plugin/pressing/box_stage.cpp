#include "pressing/box_stage.h"

#include <string_view>

#include "domain.h"
#include "host/atom_access.h"
#include "modify.h"
#include "press/tablet.h"

namespace powderpress {

using LAMMPS_NS::Fix;

Axes periodic_axes(LAMMPS* lmp, Powder& powder) {
  const LAMMPS_NS::Domain& domain = *lmp->domain;
  const bool is_tilted = domain.triclinic != 0;
  const Bounds box{vec3(is_tilted ? domain.boxlo_bound : domain.boxlo),
                   vec3(is_tilted ? domain.boxhi_bound : domain.boxhi)};
  Axes axes = axes_bonded_across(box, powder.bed(), powder.contact_set(), powder.communicator());
  for (int axis = 0; axis < 3; ++axis) axes[axis] &= domain.periodicity[axis] != 0;
  return axes;
}

// LAMMPS lets only one fix change each length.
BoxClaim::BoxClaim(LAMMPS* lmp, AtomHistory& history, const Axes& axes, const std::string& user)
    : history_(history) {
  int claimed = 0;
  for (int k = 0; k < lmp->modify->nfix; ++k) {
    const Fix& fix = *lmp->modify->fix[k];
    claimed |= fix.box_change;
    if ((fix.box_change & (Fix::BOX_CHANGE_SIZE | Fix::BOX_CHANGE_SHAPE)) != 0 &&
        std::string_view(fix.style) != "box/epb")
      fail(lmp, text(user, ": fix ", fix.id, " (", fix.style,
                     ") would go on changing the box; unfix it"));
  }
  constexpr std::array kChanges{Fix::BOX_CHANGE_X, Fix::BOX_CHANGE_Y, Fix::BOX_CHANGE_Z};
  for (int axis = 0; axis < 3; ++axis)
    history.box_change |= axes[axis] ? kChanges[axis] & ~claimed : 0;
}

}  // namespace powderpress
