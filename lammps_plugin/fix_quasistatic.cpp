#include "fix_quasistatic.h"

#include <algorithm>
#include <array>

#include "arguments.h"
#include "atom.h"
#include "atom_access.h"
#include "fix_epb_powder.h"
#include "lammps_host.h"
#include "neighbor.h"
#include "pair.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

FixQuasistatic::FixQuasistatic(LAMMPS* lmp, int narg, char** arg) : Fix(lmp, narg, arg) {
  Arguments arguments(lmp, "fix quasistatic", narg, arg, 3);
  while (!arguments.done()) {
    if (arguments.accept("tol")) {
      settings_.solver.tolerance = arguments.number("tol", kPositive.up_to(1));
    } else if (arguments.accept("maxiter")) {
      settings_.solver.max_iterations = arguments.integer("maxiter", Range::from(1));
    } else if (arguments.accept("retries")) {
      settings_.retries = arguments.integer("retries", Range::from(0).up_to(5));
    } else if (arguments.accept("adaptive")) {
      settings_.force_change = arguments.number("adaptive", kPositive.up_to(1));
    } else if (arguments.accept("continue")) {
      stop_on_failure_ = !arguments.yes_or_no("continue");
    } else {
      arguments.reject_keyword("tol, maxiter, retries, adaptive or continue");
    }
  }
  time_integrate = 1;
  dynamic_group_allow = 1;
  vector_flag = 1;
  size_vector = 6;
  global_freq = 1;
  extvector = 0;
  outcome_.converged = true;  // no step has failed
}

int FixQuasistatic::setmask() { return POST_INTEGRATE | POST_RUN; }

void FixQuasistatic::init() {
  if (update->whichflag != kRunning) return;
  powder_ = &FixEpbPowder::require(lmp, "fix quasistatic");
  others_ = OtherFixes(lmp, *this);
  if (neighbor->build_once != 0)
    fail(lmp, "fix quasistatic does not support neigh_modify once yes");
  if (neighbor->includegroup != 0)
    fail(lmp, "fix quasistatic does not support neigh_modify include");
  if (force->pair->compute_flag == 0) {
    fail(lmp, "fix quasistatic does not support pair_modify compute no");
  }
}

void FixQuasistatic::post_integrate() {
  stop_atoms();
  powder_->spin_atoms();
  others_.deform_box();

  LammpsHost host(lmp, *powder_, others_);
  outcome_ = stepper_.take_step(host, settings_);
  if (!outcome_.converged && !stop_on_failure_) relax_at_end_of_step(host);
  warn_of_unfelt_forces(host.loading());
  if (outcome_.converged) return;

  const std::string failure = describe_failure();
  if (stop_on_failure_ || !std::isfinite(outcome_.residual)) {
    host.roll_back();
    if (std::isfinite(outcome_.residual)) host.refresh();  // for a caller that catches the error
    fail(lmp, failure +
                  ". Try smaller load steps, a larger maxiter or a larger tol; "
                  "continue yes goes on regardless");
  }
  warn(lmp, failure + "; going on from a state that is not in equilibrium");
}

/// The last attempt may have stopped in an early part of the step. Relaxing at the step's end
/// spares the particles at the walls the rest of the stroke, and makes the residual that of the
/// state which is committed.
void FixQuasistatic::relax_at_end_of_step(LammpsHost& host) {
  host.set_progress(1);
  Outcome last = EquilibriumSolver().solve(host, settings_.solver);
  last.effort.add(outcome_.effort);
  outcome_ = {last, outcome_.parts + 1};
}

/// Frees the solver's work space.
void FixQuasistatic::post_run() { stepper_ = {}; }

void FixQuasistatic::stop_atoms() {
  for (int i = 0; i < atom->nlocal; ++i) {
    if ((atom->mask[i] & groupbit) == 0) continue;
    store({}, atom->v[i]);
    store({}, atom->omega[i]);
  }
}

// A powder particle's weight is typically a hundredth of the force that the default tol lets pass.
void FixQuasistatic::warn_of_unfelt_forces(const Loading& loading) {
  if (warned_of_unfelt_forces_) return;
  double largest = 0;
  for (const Vec3& body_force : loading.body_force) largest = std::max(largest, norm(body_force));
  largest = powder_->communicator().max_of(largest);
  if (largest == 0 || largest >= tolerance() * outcome_.reference_force) return;
  warned_of_unfelt_forces_ = true;
  warn(lmp, text("fix quasistatic: the largest force of gravity or addforce, ", largest,
                 ", is within the tolerance and moves no particle; that takes a tol below ",
                 largest / outcome_.reference_force));
}

std::string FixQuasistatic::describe_failure() const {
  std::optional<std::string> worst;
  if (const int i = outcome_.worst_particle; i >= 0) {
    worst = text("; the worst particle is atom ", atom->tag[i], " at (", atom->x[i][0], ", ",
                 atom->x[i][1], ", ", atom->x[i][2], ")");
  }
  return text("fix quasistatic: load step ", update->ntimestep, " did not converge: residual ",
              outcome_.residual, " against tol ", tolerance(), " after ",
              std::ceil(outcome_.effort.iterations), " iterations",
              first_message(lmp, worst).value_or(""));
}

double FixQuasistatic::compute_vector(int n) {
  const Effort& effort = outcome_.effort;
  return std::array{outcome_.residual,
                    std::ceil(effort.iterations),
                    std::ceil(effort.evaluations),
                    std::ceil(effort.products),
                    outcome_.converged ? 1.0 : 0.0,
                    static_cast<double>(outcome_.parts)}[n];
}

}  // namespace powderpress
