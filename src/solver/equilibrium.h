#pragma once

#include <functional>

#include "solver/descent/patch_stack.h"
#include "solver/descent/predictor.h"
#include "solver/descent/stalls.h"
#include "solver/host.h"
#include "solver/iteration.h"

namespace powderpress {

struct SolverSettings {
  double tolerance = 1e-3;
  int max_iterations = 20000;
  Tuning tuning = {};

  /// If set, it is called on every rank after each iteration. It changes no result.
  std::function<void(const Iteration&)> on_iteration = {};
};

struct Outcome {
  bool converged = false;

  /// The largest net force on a mobile particle over max(mean |P|, 0.01 kappa R^2) and its
  /// Scales::force_multiple(), or that on a driven wall over its load, whichever is larger.
  double residual = 0;
  bool is_jammed = false;      ///< whether the mean contact force is above its floor
  double reference_force = 0;  ///< the residual's denominator

  /// The particle that is furthest from balance, in the host's numbering, on the rank that owns it.
  /// Elsewhere, and after convergence, -1.
  int worst_particle = -1;

  Effort effort;
  Termination termination = Termination::kConverged;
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
  void search(Host& host, bool is_one_body);
  void take_reference(Host& host);
  bool run_round(Host& host);
  int descend(Host& host, double goal);
  bool needs_shift(Host& host, double goal, int iterations_left);
  Termination termination() const;
  Outcome outcome() const;
  void report(Iteration iteration, int number) const;
  const Tuning::Search& tuning() const { return settings_->tuning.search; }
  Stalls stalls() const { return {settings_->tuning.stalls, iterations_}; }

  PatchStack stack_;
  Problem problem_;
  Predictor predictor_;

  // Of the search in hand:
  const SolverSettings* settings_ = nullptr;
  int iterations_ = 0;
  int shifts_left_ = 0;
  bool exactly_ = false;  ///< whether all forces are worked out in double precision
};

}  // namespace powderpress
