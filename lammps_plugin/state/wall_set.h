#pragma once

#include <map>
#include <string>
#include <vector>

#include "state/placed_wall.h"
#include "state/roster.h"
#include "statistics/press_reading.h"
#include "walls/tooling.h"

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

  /// As particles feel them.
  std::vector<Wall> current() const;

  /// As they are, without the box's periods.
  std::vector<Wall> placed() const;

  /// With the dies and punches that are regions.
  Tooling tooling() const;

  /// The space that they enclose together with periodic boundaries.
  Chamber chamber() const;

  /// The same without regions, which take time to examine whenever they move.
  Chamber chamber_without_regions() const;

  /// Collective. `loads` has an entry for each wall. Pressures are in the core's units.
  PressReading read(std::vector<WallLoad> loads, double solid_volume) const;

  /// Null unless the wall is a region.
  WallSurvey* survey_of(const PlacedWall& wall) const;

  /// Collective. Notes where the particles of each region are.
  void locate_beds() const;

  /// Collective. Evaluates their commands for a timestep.
  void aim(const MaterialTable& materials) const;

  /// Commits their places, and forgets those of any other walls.
  void settle(WallRegistry& registry) const;

 private:
  LAMMPS* lmp_;
  mutable std::map<std::string, WallSurvey> surveys_;  ///< by fix ID
};

}  // namespace powderpress
