#pragma once

#include "solver/descent/patch_stack.h"
#include "solver/descent/predictor.h"
#include "solver/effort.h"
#include "solver/host.h"

namespace powderpress {

struct SolverSettings {
  double tolerance = 1e-3;
  int max_iterations = 20000;
};

struct Outcome {
  bool converged = false;

  /// The largest net force on a mobile particle over max(mean |P|, 0.01 kappa R^2), or that on a
  /// driven wall over its load, whichever is larger.
  double residual = 0;
  bool is_jammed = false;      ///< whether the mean contact force is above its floor
  double reference_force = 0;  ///< the residual's denominator

  /// The particle with the largest net force, in the host's numbering, on the rank that owns it.
  /// Elsewhere, and after convergence, -1.
  int worst_particle = -1;

  Effort effort;
};

/// Moves a host's particles to a minimum of the contact energy, with history frozen.
class EquilibriumSolver {
 public:
  /// Collective. Converged or not, the host is left in the configuration that the outcome
  /// describes. With `repeat_last_move`, the search starts from the move that the last call made.
  Outcome solve(Host& host, const SolverSettings& settings, bool repeat_last_move = false) {
    return solve(host, settings, Guess{repeat_last_move ? 1.0 : 0.0});
  }

  Outcome solve(Host& host, const SolverSettings& settings, const Guess& guess);

  /// Collective. Whether the last call moved the bed as one body.
  bool has_drifted(Host& host) const { return predictor_.has_drifted(host.communicator()); }

 private:
  void search(Host& host, const SolverSettings& settings, bool is_one_body);
  bool shift_body(Host& host, double tolerated_force);
  void make_home(Host& host);
  bool run_round(Host& host, const SolverSettings& settings);
  int descend(Host& host, double goal, int most_iterations);
  Outcome outcome(const SolverSettings& settings);

  PatchStack stack_;
  Problem problem_;
  Predictor predictor_;

  // Of the search in hand:
  int iterations_ = 0;
  int shifts_left_ = 0;
  bool exactly_ = false;  ///< whether all forces are worked out in double precision
};

}  // namespace powderpress
