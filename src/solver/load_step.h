#pragma once

#include <cstdint>
#include <optional>

#include "solver/equilibrium.h"

namespace powderpress {

/// A host whose load step can be taken in parts.
class SteppingHost : public Host {
 public:
  /// Sets the walls and their loads to a fraction of the way through the load step.
  virtual void set_progress(double fraction) = 0;

  /// The furthest that a wall advances on the powder over the whole step, in particle radii.
  virtual double advance_in_radii() = 0;

  /// A bit for each wall that advances in this step. Zero if that is not known, or if one of them
  /// is thin, so that it must never move far at once.
  virtual std::uint64_t advancing_walls() { return 0; }

  /// Whether walls or periodic boundaries enclose the powder on every side.
  virtual bool is_confined() const = 0;

  /// Collective. Makes the present state history, and the state that roll_back() returns to.
  virtual void commit_part() = 0;

  /// Returns to the start of the step, or to the last committed part.
  virtual void roll_back() = 0;

  // The rest is for drive_step(). All of it is collective.

  /// Works out the walls' loads in the midst of a step, for a controller to read.
  virtual void measure_walls() {}

  /// Takes up the places to which a controller has steered the walls since the step began.
  virtual void aim_walls() {}

  /// Does not return if the bed has given way.
  virtual void check_bed() {}

  /// The box of a rough bed, or a wall that presses on it with a force, moves by
  /// Tuning::Steps::longest_strain at a time, and is then held.
  virtual bool has_held_box() const { return false; }
  virtual void release_box() {}
  virtual Vec3 box_lengths() const { return {}; }

  /// Whether only walls are held, and all of them bear less than their loads.
  virtual bool is_short_of_load() { return false; }
};

struct StepSettings {
  SolverSettings solver;

  /// How often a failed step is taken again, each time in four times as many parts.
  int retries = 2;

  /// If set, a step is taken in committed parts, each of which changes the mean contact force by
  /// about this fraction.
  std::optional<double> force_change;

  /// Whether the host will go on from a step that fails. drive_step() then relaxes it at its end.
  bool goes_on_after_failure = false;
};

struct StepOutcome : Outcome {
  int parts = 0;  ///< the equilibria solved for, failed and rejected ones included
};

/// Takes a host through one load step. It never commits the step's end, and commits nothing at all
/// unless StepSettings::force_change is set.
class LoadStepper {
 public:
  /// Collective. After a failure the host is where the last attempt stopped.
  StepOutcome take_step(SteppingHost& host, const StepSettings& settings);

  /// Collective. Solves again from where the host is, as one more part of the last step.
  StepOutcome refine(SteppingHost& host, const StepSettings& settings);

  /// For a host that has been rolled back.
  void forget_last_move() { last_advance_ = 0; }

 private:
  bool reach(SteppingHost& host, const StepSettings& settings, double from, double to);
  double longest_advance(SteppingHost& host, const Tuning::Parts& tuning) const;
  Guess::Scope scope_of_guess(const SteppingHost& host) const;
  bool solve_part(SteppingHost& host, const StepSettings& settings, double advance);
  void take_adaptive_parts(SteppingHost& host, const StepSettings& settings);

  EquilibriumSolver solver_;
  StepOutcome outcome_;
  double last_advance_ = 0;  ///< of the last part, if it converged and stands
  std::uint64_t advancing_walls_ = 0;
  bool was_jammed_ = false;
  double part_length_ = 1;  ///< carried from step to step, as the best guess for the next
};

}  // namespace powderpress
