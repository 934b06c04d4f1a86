#include "solver/equilibrium.h"

#include <algorithm>
#include <cstdio>

#include "solver/knob.h"

namespace powderpress {

Outcome EquilibriumSolver::solve(Host& host, const SolverSettings& settings) {
  TrustRegion& bed = levels_[0].region;
  communicator_ = &host.communicator();
  effort_ = {};
  bed.set_damping(KNOB(MU0, 0.01));
  levels_[0].was_patched = true;
  gather(host);

  bool is_fresh = true;
  for (int iteration = 0; std::isfinite(bed.forces().total_force);) {
    const bool may_stop = residual() < settings.tolerance || iteration == settings.max_iterations;
    const bool is_exact = is_fresh || (bed.forces().stray < 1 && !host.loading().follows_positions);
    if (may_stop && is_exact) break;
    // On the way, a contact may go unnoticed for a little longer than at the end.
    is_fresh = may_stop || bed.forces().stray > KNOB(STRAY, 2.5);
    if (is_fresh) {
      host.move_to(bed.network().where);
      gather(host);
    } else {
      tolerated_force_ = settings.tolerance * bed.forces().reference(scales_);
      improve(0);
      ++iteration;
    }
  }
  host.move_to(bed.network().where);
  effort_.add(bed.take_effort());
  const bool converged = residual() < settings.tolerance;
  return {converged, residual(), bed.forces().reference(scales_), converged ? -1 : worst_particle(), effort_};
}

void EquilibriumSolver::gather(Host& host) {
  host.refresh();
  scales_ = Scales::of(host.bed(), *communicator_);
  levels_[0].region.network().assemble(host);
  levels_[0].region.restart(scales_, *communicator_);
  if (KNOB(TRACE, 0)) std::printf("gather\n");
}

void EquilibriumSolver::improve(std::size_t depth) {
  Level& level = levels_[depth];
  level.was_patched = !level.was_patched && relax_patch(depth);
  Effort before = level.region.peek();
  if (!level.was_patched) level.region.iterate(tolerated_force_);
  if (KNOB(TRACE, 0) > depth) {
    Effort after = level.region.peek();
    int above = 0; double sum2 = 0;
    for (int i = 0; i < level.region.network().nodes.movers; ++i) { double f = level.region.forces().squared_imbalance(level.region.network().nodes, i); above += f > tolerated_force_ * tolerated_force_; sum2 += f; }
    std::printf("%*s%s n %d max %.3g l2 %.3g above %d mu %.2g ev %g pr %g drop %.2g\n", int(4 * depth), "", level.was_patched ? "P" : "I", level.region.network().nodes.movers, level.region.forces().largest / tolerated_force_, std::sqrt(sum2) / tolerated_force_, above, level.region.damping(), after.evaluations - before.evaluations, after.products - before.products, level.region.forces().energy_drop);
  }
}

bool EquilibriumSolver::relax_patch(std::size_t depth) {
  if (depth + 1 >= KNOB(LEVELS, 3)) return false;
  Level& outer = levels_[depth];
  Level& inner = levels_[depth + 1];
  const Forces& forces = outer.region.forces();
  if (forces.largest < tolerated_force_) return false;
  const double threshold = std::max(KNOB(HOT, 0.1) * forces.largest, KNOB(FLOOR, 0.7) * tolerated_force_);
  const double share = outer.patch.mark(outer.region.network(), forces, threshold, KNOB(LAYERS, 2), KNOB(SHARE, 0.3), *communicator_);
  if (share > KNOB(SHARE, 0.3)) return false;

  outer.patch.extract(outer.region.network(), inner.region.network());
  inner.share = share * outer.share;
  inner.was_patched = true;
  inner.region.set_damping(outer.region.damping());
  inner.region.restart(scales_, *communicator_);
  const double goal = std::max(KNOB(GOAL, 0.03) * forces.largest, KNOB(FLOOR, 0.7) * tolerated_force_);
  for (int iteration = 0; iteration < KNOB(PATCHIT, 30); ++iteration) {
    if (inner.region.forces().largest < goal || inner.region.forces().stray > KNOB(STRAY, 2.5)) break;
    improve(depth + 1);
  }
  effort_.add(inner.region.take_effort(), inner.share);
  outer.patch.merge(inner.region.network(), outer.region.network());
  outer.region.restart(scales_, *communicator_);
  return true;
}

double EquilibriumSolver::residual() const {
  const Forces& forces = levels_[0].region.forces();
  if (!std::isfinite(forces.total_force)) return HUGE_VAL;
  return std::max(forces.largest / forces.reference(scales_), forces.wall_imbalance);
}

int EquilibriumSolver::worst_particle() {
  const Forces& forces = levels_[0].region.forces();
  const Nodes& nodes = levels_[0].region.network().nodes;
  for (int i = 0; i < nodes.movers; ++i) {
    if (!(std::sqrt(forces.squared_imbalance(nodes, i)) < forces.largest * (1 - 1e-12))) return i;
  }
  return -1;
}

}  // namespace powderpress
