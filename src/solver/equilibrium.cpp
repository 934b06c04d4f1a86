#include "solver/equilibrium.h"

#include <algorithm>
#include <cstdio>

#include "solver/knob.h"
#include "support/flush_to_zero.h"

namespace powderpress {
namespace {

/// The residual below which single precision no longer steers well.
constexpr double kSinglePrecisionLimit = 1e-4;

}  // namespace

// Each round collects the contacts around the present configuration and descends in single
// precision, until the bed is in balance or has left that neighbourhood. Only forces worked out in
// double precision can end the search; if they disagree at once, they take over the descent.
Outcome EquilibriumSolver::solve(Host& host, const SolverSettings& settings,
                                 bool repeat_last_move) {
  [[maybe_unused]] const FlushToZero flush;
  TrustRegion& bed = levels_[0].region;
  const Forces& forces = bed.forces();
  communicator_ = &host.communicator();
  effort_ = {};
  bed.set_damping(KNOB(MU0, 0.01));
  levels_[0].was_patched = true;

  bool exactly = false;
  int iterations_left = settings.max_iterations;
  for (bool is_first = true;; is_first = false) {
    gather(host, exactly, is_first && repeat_last_move);
    if (is_first) predictor_.forget();
    const double attainable = exactly ? 1e-3 * forces.residual() : kSinglePrecisionLimit;
    const double goal = std::max(0.98 * settings.tolerance, attainable);
    iterations_left -= descend(goal, iterations_left, exactly);

    const bool is_home = forces.stray == 0;
    const bool is_spent = iterations_left == 0 || !std::isfinite(forces.residual());
    const bool is_complete = is_home || (forces.stray < 1 && !host.loading().follows_positions);
    const bool may_end = is_complete && (is_spent || forces.residual() < goal);
    if (may_end) bed.verify(problem_);
    predictor_.record(host.bed(), bed.network());
    host.move_to(problem_.place(bed.network().displacement));
    if (may_end && (is_spent || forces.residual() < settings.tolerance)) break;
    exactly = exactly || is_home;
  }
  effort_.add(bed.take_effort());
  const bool converged = forces.residual() < settings.tolerance;
  return {converged,
          forces.residual(),
          forces.reference() > Forces::kFloor,
          forces.reference() * problem_.scales().force(),
          converged ? -1 : worst_particle(),
          effort_};
}

void EquilibriumSolver::gather(Host& host, bool exactly, bool predict) {
  TrustRegion& bed = levels_[0].region;
  host.refresh();
  problem_.pose(host, bed.network());
  if (predict) predictor_.apply(host.bed(), bed.network());
  bed.restart(*communicator_, exactly ? &problem_ : nullptr);
  if (KNOB(TRACE, 0)) std::printf("gather %d\n", exactly);
}

/// Iterates until the residual is below the goal or it is time for a new home. Returns how often.
int EquilibriumSolver::descend(double goal, int most_iterations, bool exactly) {
  TrustRegion& bed = levels_[0].region;
  const Forces& forces = bed.forces();
  // A displacement loses precision as it grows, so a home does not serve for ever.
  most_iterations = std::min(most_iterations, exactly ? 50 : 500);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double residual = forces.residual();
    const bool slip_is_stale = bed.network().nodes.rotate() && forces.stray > KNOB(FSTRAY, 0.1) &&
                               residual < KNOB(FRES, 30) * goal;
    if (residual < goal || !std::isfinite(residual) || forces.stray > KNOB(STRAY, 2.5) ||
        slip_is_stale)
      return iteration;
    tolerated_force_ = goal * forces.reference();
    if (exactly) {
      bed.iterate(tolerated_force_);
    } else {
      improve(0);
    }
  }
  return most_iterations;
}

void EquilibriumSolver::improve(std::size_t depth) {
  Level& level = levels_[depth];
  level.was_patched = (!level.was_patched || KNOB(AGAIN, 0)) && relax_patch(depth);
  Effort before = level.region.peek();
  if (!level.was_patched) level.region.iterate(tolerated_force_);
  if (KNOB(TRACE, 0) > depth) {
    Effort after = level.region.peek();
    int above = 0;
    double sum2 = 0;
    for (int i = 0; i < level.region.network().nodes.unknown(); ++i) {
      double f = squared_norm(vec3(level.region.forces().on_node[i]));
      above += f > tolerated_force_ * tolerated_force_;
      sum2 += f;
    }
    std::printf(
        "%*s%s n %d max %.3g l2 %.3g above %d mu %.2g ev %g pr %g stray %.2g\n", int(4 * depth), "",
        level.was_patched ? "P" : "I", level.region.network().nodes.movers,
        level.region.forces().largest / tolerated_force_, std::sqrt(sum2) / tolerated_force_, above,
        level.region.damping(), after.evaluations - before.evaluations,
        after.products - before.products, level.region.forces().stray);
  }
}

bool EquilibriumSolver::relax_patch(std::size_t depth) {
  if (depth + 1 >= KNOB(LEVELS, 3)) return false;
  Level& outer = levels_[depth];
  Level& inner = levels_[depth + 1];
  const Forces& forces = outer.region.forces();
  if (forces.largest < tolerated_force_ ||
      outer.share * problem_.scales().particles < KNOB(SMALL, 200))
    return false;
  const double threshold =
      std::max(KNOB(HOT, 0.25) * forces.largest, KNOB(FLOOR, 0.7) * tolerated_force_);
  const double share = outer.patch.mark(outer.region.network(), forces, threshold, KNOB(LAYERS, 1),
                                        KNOB(SHARE, 0.3), *communicator_);
  if (share > KNOB(SHARE, 0.3)) return false;

  outer.patch.extract(outer.region.network(), inner.region.network());
  inner.share = share * outer.share;
  inner.was_patched = true;
  inner.region.inherit(outer.region);
  inner.region.restart(*communicator_);
  const double goal =
      std::max(KNOB(GOAL, 0.1) * forces.largest, KNOB(FLOOR, 0.7) * tolerated_force_);
  for (int iteration = 0; iteration < KNOB(PATCHIT, 10); ++iteration) {
    if (inner.region.forces().largest < goal || inner.region.forces().stray > KNOB(STRAY, 2.5))
      break;
    improve(depth + 1);
  }
  effort_.add(inner.region.take_effort(), inner.share);
  outer.patch.merge(inner.region.network(), outer.region.network());
  outer.region.restart(*communicator_);
  return true;
}

int EquilibriumSolver::worst_particle() {
  const Forces& forces = levels_[0].region.forces();
  const Nodes& nodes = levels_[0].region.network().nodes;
  for (int node = nodes.walls; node < nodes.unknown(); ++node) {
    if (!(norm(vec3(forces.on_node[node])) < forces.largest * (1 - 1e-6)))
      return (node - nodes.walls) / nodes.stride;
  }
  return -1;
}

}  // namespace powderpress
