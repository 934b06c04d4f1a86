#pragma once

#include "state/bed_copy.h"
#include "state/wall_set.h"

namespace powderpress {

class Powder;

/// Takes up what a deck has done since the last run. All of it is collective.
class RunSetup {
 public:
  RunSetup(LAMMPS* lmp, Powder& powder, BedCopy& copy);

  /// Before the first forces, with the walls as they were left.
  void begin();

  /// After them: reads the variables of the first `count` walls, if that is still to do.
  void place_walls(int count);

 private:
  void carry_moved_atoms();
  bool place_wall(PlacedWall& wall);
  void finish();

  LAMMPS* lmp_;
  Powder& powder_;
  WallSet& walls_;
  BedCopy& copy_;
  int walls_placed_ = 0;
};

}  // namespace powderpress
