#include "solver/equilibrium.h"

#include <algorithm>
#include <cmath>

#include "support/flush_to_zero.h"

namespace powderpress {
namespace {

/// The residual below which single precision no longer steers well.
constexpr double kSinglePrecisionLimit = 1e-4;

/// The descent aims this far inside the tolerance, so that exact forces agree that it is met.
constexpr double kMargin = 0.98;

/// A displacement loses precision as it grows, so a home serves for so many iterations at most.
constexpr int kLongestRound = 500;
constexpr int kLongestExactRound = 50;

constexpr int kMostShifts = 8;

int longest_round(const Network& network, bool exactly) {
  int longest = exactly ? kLongestExactRound : kLongestRound;
  Terms::for_each_acting(network, [&](auto term) { longest = std::min(longest, term.kPatience); });
  return longest;
}

double weight_of_turns(const Bed& bed, int iterations) {
  double weight = 1;
  Terms::for_each([&](auto term) { weight *= term.weight_of_turns(bed, iterations); });
  return weight;
}

bool needs_new_home(const Network& network, const Forces& forces, double goal, int iterations) {
  return forces.is_far_from_home() || Terms::any([&](auto term) {
           return term.acts(network) && term.wants_new_home(forces, goal, iterations);
         });
}

}  // namespace

// Each round collects the contacts around the present configuration and descends in single
// precision, until the bed is in balance or has left that neighbourhood. Only forces worked out in
// double precision can end the search; if they disagree at once, they take over the descent.
Outcome EquilibriumSolver::solve(Host& host, const SolverSettings& settings, const Guess& guess) {
  [[maybe_unused]] const FlushToZero flush;
  stack_.reset(host.communicator());
  iterations_ = 0;
  exactly_ = false;
  const bool has_drifted_before = predictor_.start(host, guess);
  search(host, settings, has_drifted_before);
  if (!has_drifted_before && guess.scope == Guess::kOneBody && outcome(settings).converged &&
      has_drifted(host)) {
    search(host, settings, true);
  }
  return outcome(settings);
}

void EquilibriumSolver::search(Host& host, const SolverSettings& settings, bool is_one_body) {
  shifts_left_ = is_one_body ? kMostShifts : 0;
  do {
    make_home(host);
  } while (!run_round(host, settings));
}

// The tolerance holds for each particle. If all of a large body lag behind alike, their forces can
// add up to much of what pushes it, and damping hides that from the iterations. A sum that is more
// than chance would give is therefore balanced by moving the body as a whole.
bool EquilibriumSolver::shift_body(Host& host, double tolerated_force) {
  TrustRegion& bed = stack_.bed();
  if (shifts_left_ == 0) return false;
  const double net = norm(bed.forces().net(bed.network(), host.communicator()));
  if (!(net > tolerated_force * std::sqrt(problem_.scales().particles))) return false;
  --shifts_left_;
  stack_.shift();
  return true;
}

void EquilibriumSolver::make_home(Host& host) {
  host.refresh();
  Terms::for_each([&](auto term) { term.prepare_home(host, iterations_); });
  problem_.pose(host, stack_.bed().network(), weight_of_turns(host.bed(), iterations_));
}

/// Moves the host to where the round ends. Returns whether the search ends there too.
bool EquilibriumSolver::run_round(Host& host, const SolverSettings& settings) {
  TrustRegion& bed = stack_.bed();
  const Forces& forces = bed.forces();
  stack_.restart(exactly_ ? &problem_ : nullptr);
  const double attainable = exactly_ ? 1e-3 * forces.residual() : kSinglePrecisionLimit;
  const double goal = std::max(kMargin * settings.tolerance, attainable);
  const bool was_stuck = bed.is_stuck();
  iterations_ += descend(host, goal, settings.max_iterations - iterations_);

  const bool is_home = forces.stray == 0;
  const bool is_spent = iterations_ == settings.max_iterations || (was_stuck && bed.is_stuck()) ||
                        !std::isfinite(forces.residual());
  const bool is_complete = is_home || (forces.stray < 1 && !host.loading().follows_positions);
  const bool may_end = is_complete && (is_spent || forces.residual() < goal);
  if (may_end) bed.verify(problem_);
  predictor_.record(host.bed(), bed.network(), forces);
  host.move_to(problem_.place(bed.network().displacement));
  exactly_ = exactly_ || is_home;
  return may_end && (is_spent || forces.residual() < settings.tolerance);
}

/// Iterates until the residual is below the goal or it is time for a new home. Returns how often.
int EquilibriumSolver::descend(Host& host, double goal, int most_iterations) {
  TrustRegion& bed = stack_.bed();
  const Forces& forces = bed.forces();
  most_iterations = std::min(most_iterations, longest_round(bed.network(), exactly_));
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    // A shift must leave time to make up for it.
    const bool may_shift = forces.residual() < 3 * goal && most_iterations - iteration > 10;
    if (may_shift && shift_body(host, goal * forces.reference())) continue;
    const bool is_done = forces.residual() < goal || !std::isfinite(forces.residual());
    if (is_done || needs_new_home(bed.network(), forces, goal, iterations_)) return iteration;
    if (exactly_) {
      stack_.iterate(goal * forces.reference());
    } else {
      stack_.improve(goal * forces.reference(), problem_.scales().particles);
    }
  }
  return most_iterations;
}

Outcome EquilibriumSolver::outcome(const SolverSettings& settings) {
  const Forces& forces = stack_.bed().forces();
  Outcome outcome;
  outcome.residual = forces.residual();
  outcome.converged = outcome.residual < settings.tolerance;
  outcome.is_jammed = forces.reference() > Forces::kFloor;
  outcome.reference_force = forces.reference() * problem_.scales().force();
  outcome.effort = stack_.effort();

  const Nodes& nodes = stack_.bed().network().nodes;
  for (int node = nodes.walls; !outcome.converged && node < nodes.unknown(); ++node) {
    if (norm(vec3(forces.on_node[node])) < (1 - 1e-6) * forces.largest) continue;
    outcome.worst_particle = (node - nodes.walls) / nodes.stride;
    break;
  }
  return outcome;
}

}  // namespace powderpress
