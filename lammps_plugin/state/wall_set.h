#pragma once

#include <vector>

#include "state/placed_wall.h"
#include "state/roster.h"

namespace powderpress {

/// The walls that a deck has now. In a run they are in the order of their fixes, and so are the
/// walls of the bed.
class WallSet : public Roster<PlacedWall> {
 public:
  explicit WallSet(LAMMPS* lmp) : lmp_(lmp) {}

  void put_in_order();
  int size() const { return static_cast<int>(all().size()); }
  int index_of(const PlacedWall& wall) const;

  /// The wall of a fix ID, or null.
  PlacedWall* named(const std::string& fix_id) const;

  /// Takes words for as long as they are the fix IDs of walls.
  std::vector<PlacedWall*> named_next(Arguments& arguments) const;

  std::vector<Wall> current() const;

  /// The space that they enclose together with periodic boundaries.
  Chamber chamber() const;

  /// Collective. Evaluates their commands for a timestep.
  void aim(const MaterialTable& materials) const;

  /// Commits their places, and forgets those of any other walls.
  void settle(WallRegistry& registry) const;

 private:
  LAMMPS* lmp_;
};

}  // namespace powderpress
