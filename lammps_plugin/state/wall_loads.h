#pragma once

#include <functional>

#include "state/powder.h"

namespace powderpress {

/// Works out a wall's load. Calls visit(contact, force on the particle) for its closed contacts.
void load_wall(LAMMPS* lmp, const Powder& powder, PlacedWall& wall,
               const std::function<void(const Contact&, const Vec3&)>& visit = {});

inline void load_walls(LAMMPS* lmp, const Powder& powder) {
  for (PlacedWall* wall : powder.walls.all()) load_wall(lmp, powder, *wall);
}

}  // namespace powderpress
