#pragma once

#include <optional>
#include <string>

#include "state/atom_history.h"

namespace powderpress {

/// Collective. The steps that LAMMPS takes to reneighbour in a timestep, in the same order, but for
/// moves of any length. If atoms have left the box, it stops short and says so.
std::optional<std::string> reneighbour(LAMMPS* lmp, AtomHistory& history);

}  // namespace powderpress
