#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "host/rank_layout.h"
#include "solver/step_policy.h"
#include "state/bed_checks.h"
#include "state/box_control.h"
#include "state/press_memory.h"
#include "state/run_setup.h"

namespace powderpress {

/// The one object through which the plugin's styles know of each other, and see LAMMPS's atoms and
/// walls as the core's Bed. Each style shares in owning it, and takes a seat on one of its rosters.
///
/// Walls move at the start of a timestep, and history is committed with the step's pair forces,
/// so that forces, energy and output all belong to the committed state.
class Powder {
 public:
  /// The powder of a LAMMPS instance. find() gives null where of() would make one.
  static std::shared_ptr<Powder> of(LAMMPS* lmp);
  static std::shared_ptr<Powder> find(LAMMPS* lmp);

  explicit Powder(LAMMPS* lmp);

  Roster<PairModel> pairs;
  Roster<AtomHistory> histories;
  Roster<SolverReport> solvers;
  Roster<StepController> controllers;
  Roster<BoxControl> boxes;
  WallSet walls;
  RankLayout layout;

  /// By atom type: the share of solid with which fill/epb has weighed particles since the last run.
  std::multimap<int, double> weighed_as;

  PressMemory press;

  /// Fails in the name of `user` if there is no pair_style gran/epb.
  void require_pair(const std::string& user) const;

  /// Makes the internal fix if there is a pair style to need it. It takes up the history of a
  /// restart file, and outlives the pair style and the walls, so that redefining those loses
  /// nothing.
  void keep_history();

  /// Collective. Removes the internal fix. Returns false, and leaves it, if flats would be lost.
  bool release_history();

  /// These two exist during a run.
  AtomHistory& history() const { return histories.first(); }
  const PairModel& model() const { return pairs.first(); }

  /// The bed and its contacts as forces were last evaluated or, during a load step, at the solver's
  /// last reference configuration.
  const Bed& bed() const { return copy_.bed(); }
  const ContactSet& contact_set() const { return copy_.contacts(); }

  Communicator& communicator() { return communicator_; }
  BedChecks& checks() { return checks_; }
  bool is_quasistatic() const { return !solvers.empty(); }

  /// The fraction of critical damping to apply: none unless particles move under inertia.
  double damping_ratio() const;

  /// Collective. Makes bed() and contact_set() anew. Ghosts and neighbour lists must be current.
  void collect_contacts();

  /// Collective. The same, but it keeps the contacts that still serve.
  void mend_contacts();

  /// After these, none do, or none of one atom's.
  void outdate_contacts() { copy_.outdate(); }
  void outdate_contacts_of(int i) { copy_.outdate(i); }

  /// Collective. Brings bed() and contact_set() up to the atoms' positions.
  void update_contacts();

  /// Collective. The same, and up to the walls. Ghosts must be current.
  void renew_contacts();

  /// Collective. Brings bed() up to the atoms and the walls, but not its contacts. Returns false if
  /// that takes collect_contacts().
  bool locate_atoms();

  /// What a stage holds in this step.
  std::optional<Clamp> clamp() const;

  /// Whether a fix or a stage puts any period under a load.
  bool has_driven_periods() const;

  /// Tells bed() which periods the solver is to stretch, and under what load; or none.
  void drive_periods(bool may_move);

  /// Fails in the name of `user` if a wall has no place yet.
  Chamber chamber(const std::string& user) const;

  /// Collective. The mean in the chamber. Fails in the name of `user` if that is open.
  Vec3 normal_stresses(const std::string& user);

  /// Follows collect_contacts(). See settle_slip().
  void restart_slip();

  /// Turns each atom by its angular velocity over the timestep. Acts once per step.
  void spin_atoms();

  // The course of a run. All are collective, and need the pair style.

  void take_new_lists();

  /// See RunSetup.
  void begin_setup();
  void place_walls(int count) { setup_.place_walls(count); }

  void begin_step();

  /// Makes the present state history. `visit` is shown the forces, which that does not change.
  void commit(const TileVisit& visit = {});

  /// The commit that ends a timestep's motion. It is due from begin_step() on.
  void commit_step(const TileVisit& visit = {});
  bool is_commit_due() const { return is_commit_due_; }

  /// Collective. Follows a commit. See PeakLoad.
  void note_load(double mean_force);

  /// Of the bed as its forces were last evaluated.
  std::vector<GhostOrigin> ghost_origins() const;

  /// Notes the state of things, to tell later what the deck has changed.
  void end_run();

  // Whether a run can do without a set-up:

  void note_change() { digest_at_end_.reset(); }

  /// Collective.
  bool is_as_run_left_it();

 private:
  std::optional<PeriodLoads> loads_of_stage() const;
  double closed_volume(const std::string& user) const;

  LAMMPS* lmp_;
  MpiCommunicator communicator_;
  BedCopy copy_;
  BedChecks checks_;
  RunSetup setup_;
  bool is_commit_due_ = false;
  LAMMPS_NS::bigint spun_at_step_ = -1;
  std::optional<std::size_t> digest_at_end_;
};

}  // namespace powderpress
