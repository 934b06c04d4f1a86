#pragma once

#include <optional>
#include <set>
#include <string>

#include "bed/former_bed.h"
#include "bed/validity.h"
#include "host/mpi_communicator.h"
#include "state/bed_copy.h"
#include "state/wall_set.h"

namespace powderpress {

/// Stops a run whose bed the law cannot describe, and warns once when it comes close.
/// Every check is collective.
class BedChecks {
 public:
  BedChecks(LAMMPS* lmp, const BedCopy& copy, const WallSet& walls)
      : lmp_(lmp), ranks_(lmp->world), copy_(copy), walls_(walls) {}

  /// Before the bed takes up what the deck has changed.
  void begin_run(bool is_quasistatic);

  /// Says what the history of a restart file was made with.
  void remember(const PairModel& model) { former_ = {model.materials, model.law}; }

  /// Before a run. Warns if the deck has changed what pressed contacts are made of.
  void check_history();

  /// Before a run. No particle may lie behind a wall that is new.
  void check_start();

  /// Before a run. Warns if particles at opposite walls can meet through a periodic boundary.
  void check_images(double cutoff);

  /// Before a run of load steps. Warns of a rough wall on a powder that can only roll along it.
  void check_friction();

  /// Before a run. Warns of a mesh or a region that does not fit the rest of the tooling.
  void check_tooling(double cutoff);

  /// After the walls or the box have moved.
  void check_chamber();

  /// What check_chamber() would stop for.
  std::optional<std::string> chamber_fault();

  /// Before a commit.
  void check_contacts(bool is_quasistatic);
  void check_atoms(const PairModel& model);

  /// The relative density of the particles on which all walls act, if those close a chamber.
  std::optional<double> density();

 private:
  Chamber watched_chamber() const;
  std::vector<std::string> misfits_of_regions(double cutoff) const;
  bool has_overflowed(const Chamber& chamber) const;
  std::string cause_of_crushing();
  std::optional<std::string> misfit_of_punch(const Chamber& chamber, Side side) const;
  std::string lack_of_cell(const std::optional<Suspect>& suspect) const;
  bool all_have_pores() const;
  std::string when() const;

  template <class... Words>
  std::optional<std::string> accuse(const std::optional<Suspect>& suspect, const char* before_value,
                                    Words... after_value) const;

  LAMMPS* lmp_;
  MpiCommunicator ranks_;
  const BedCopy& copy_;
  const WallSet& walls_;
  FormerBed former_;
  bool is_quasistatic_ = false;
  bool warned_of_density_ = false;
  bool warned_of_width_ = false;
  bool warned_of_images_ = false;
  bool warned_of_smooth_powder_ = false;
  std::set<std::string> tooling_warnings_;  ///< those given so far
};

/// For one of Tooling::intruders().
std::string describe_intruder(const PlacedWall& wall, bool has_volume);

/// Fails if a particle could touch two periodic images of another, which would share one history.
void check_box(LAMMPS* lmp, double cutoff);

}  // namespace powderpress
