#pragma once

#include <vector>

#include "messages.h"

namespace powderpress {

class FixEpbPowder;

/// Stops a run whose bed the law cannot describe, and warns once when it comes close.
/// Every check is collective.
class BedChecks {
 public:
  explicit BedChecks(LAMMPS* lmp) : lmp_(lmp) {}

  /// Before a run. No particle may lie behind a wall that is new.
  void check_start(FixEpbPowder& powder, const std::vector<bool>& wall_is_new);

  /// Before a run. Warns if particles at opposite walls can meet through a periodic boundary.
  void check_images(FixEpbPowder& powder, double cutoff);

  /// Before a run. Warns of a rough wall on a powder that can only roll along it.
  void check_friction(FixEpbPowder& powder);

  /// After the walls have moved.
  void check_chamber(FixEpbPowder& powder);

  /// Before a commit.
  void check_step(FixEpbPowder& powder);

 private:
  LAMMPS* lmp_;
  bool warned_of_density_ = false;
  bool warned_of_width_ = false;
  bool warned_of_images_ = false;
  bool warned_of_rolling_ = false;
};

/// Fails if a particle could touch two periodic images of another, which would share one history.
void check_box(LAMMPS* lmp, double cutoff);

}  // namespace powderpress
