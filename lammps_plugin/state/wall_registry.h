#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/restart_record.h"
#include "state/bed_extent.h"

namespace powderpress {

/// The walls that particles may remember. A wall is known by its fix ID and its shape, so one that
/// is defined again, in the same deck or after a restart, takes up its history and its place.
class WallRegistry {
 public:
  /// The particles of a wall, as they were when it had its position.
  struct FacedBed {
    int group;
    Side side;
    BedExtent extent;
  };

  struct Entry {
    std::string fix_id;
    std::string shape;
    int id = 0;
    std::optional<double> position;  ///< at the last commit
    bool from_restart = false;       ///< and not claimed since
    std::optional<FacedBed> bed;     ///< known only between runs
    bool bed_has_changed = false;    ///< since the last commit
  };

  /// Null if the wall has no entry.
  Entry* find(const std::string& fix_id, const std::string& shape);

  /// Finds or makes a wall's entry. The reference lasts until the next change to the registry.
  Entry& claim(const std::string& fix_id, const std::string& shape);

  /// Collective. Fails if a wall of the restart file seems to have been defined under another ID,
  /// and warns of one that was left out.
  void check_restart_claims(LAMMPS* lmp);

  /// Collective. If the deck has moved particles or added a layer, a wall's position may be in the
  /// midst of them. This keeps it at its distance from the outermost one.
  void keep_up_with_bed(LAMMPS* lmp);

  /// Drops the entries of all other walls, as a commit drops their history.
  void keep_only(const std::vector<int>& ids);

  void write(RestartWriter& record) const;
  void read(RestartReader& record);

 private:
  std::vector<Entry> entries_;
  int next_id_ = 0;
};

}  // namespace powderpress
