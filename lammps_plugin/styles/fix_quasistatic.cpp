#include "styles/fix_quasistatic.h"

#include <algorithm>

#include "atom.h"
#include "host/arguments.h"
#include "host/atom_access.h"
#include "neighbor.h"
#include "pair.h"
#include "solving/solver_trace.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

namespace {

const char* reason_for(Termination failure) {
  if (failure == Termination::kNotFinite) return "Its forces are not finite";
  if (failure == Termination::kIterationLimit) return "Its last search reached maxiter";
  return "Its trust region collapsed, as no step lowered the energy";
}

}  // namespace

FixQuasistatic::FixQuasistatic(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg), powder_(Powder::of(lmp)), seat_(powder_->solvers, report_) {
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
      settings_.goes_on_after_failure = arguments.yes_or_no("continue");
    } else if (arguments.accept("trace")) {
      settings_.solver.on_iteration = SolverTrace(lmp, arguments.word("the file of the trace"));
    } else {
      arguments.reject_keyword("tol, maxiter, retries, adaptive, continue or trace");
    }
  }
  time_integrate = 1;
  dynamic_group_allow = 1;
  vector_flag = 1;
  size_vector = 6;
  global_freq = 1;
  extvector = 0;
  report_.tolerance = settings_.solver.tolerance;
  report_.outcome.converged = true;  // no step has failed
}

int FixQuasistatic::setmask() { return POST_INTEGRATE | FINAL_INTEGRATE | POST_RUN; }

void FixQuasistatic::init() {
  if (update->whichflag != kRunning) return;
  powder_->require_pair("fix quasistatic");
  const OtherFixes checked_early(lmp, *this);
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
  const OtherFixes others(lmp, *this);
  others.deform_box();

  LammpsHost host(lmp, *powder_, others, settings_.solver.tuning.steps.longest_strain);
  if (powder_->layout.keep_even()) host.renew_lists();
  const bool is_controlled = !powder_->controllers.empty();
  drive_step(host, stepper_, settings_, is_controlled ? &powder_->controllers.first() : nullptr,
             report_);
  if (report_.runaway_axis) {
    host.give_up(text("fix quasistatic: the box has doubled along ", "xyz"[*report_.runaway_axis],
                      " in load step ", update->ntimestep,
                      ", as the bed cannot bear the stresses of fix box/epb"));
  }
  host.check_bed();  // a bed that gives way is the cause of a failure, and not its symptom
  warn_of_unfelt_forces(host.loading());
  friction_loss_.note(update->ntimestep, host, report_.outcome, is_controlled);
  if (!report_.outcome.converged) report_failure(host);
}

void FixQuasistatic::report_failure(LammpsHost& host) const {
  const std::string failure = describe_failure();
  if (report_.outcome.termination == Termination::kNotFinite) host.give_up(failure);
  if (!settings_.goes_on_after_failure) {
    host.give_up(failure +
                 ". Try smaller load steps, a larger maxiter or a larger tol; "
                 "continue yes goes on regardless");
  }
  warn(lmp, failure + "; going on from a state that is not in equilibrium");
}

void FixQuasistatic::final_integrate() {
  check_late_changes();
  powder_->note_load(report_.outcome.reference_force);
  for (StepController* controller : powder_->controllers.all()) controller->end_step();
}

// LAMMPS has now evaluated all forces for itself. A load whose variable follows a force or a stress
// may have changed with them.
void FixQuasistatic::check_late_changes() {
  if (!report_.outcome.converged) return;
  std::optional<std::string> change = first_message(lmp, describe_late_force());
  if (OtherFixes(lmp, *this).deforms_box_again()) change = "fix deform strains the box again";
  if (!change) return;
  report_.outcome.converged = false;
  const std::string failure = text(
      "fix quasistatic: load step ", update->ntimestep, " is out of equilibrium, as ", *change,
      " after it was solved. A variable of addforce, gravity or deform may follow the step and "
      "the positions, but not forces or stresses");
  if (!settings_.goes_on_after_failure) fail(lmp, failure + "; continue yes goes on regardless");
  warn(lmp, failure);
}

std::optional<std::string> FixQuasistatic::describe_late_force() const {
  const double allowed = std::max(2 * report_.tolerance, 1e-6) * report_.outcome.reference_force;
  const Scales scales = Scales::of(powder_->bed(), powder_->communicator());
  const std::optional<Clamp> clamp = powder_->clamp();
  for (int i = 0; i < atom->nlocal; ++i) {
    if (clamp && clamp->holds(vec3(atom->x[i]))) continue;
    // A dynamic group's change takes effect in the next step.
    if ((atom->mask[i] & groupbit) == 0 || atom->mask[i] != powder_->bed().groups[i]) continue;
    const double force = norm(vec3(atom->f[i]));
    if (!(force <= allowed * scales.force_multiple(atom->radius[i])))
      return text("the force on atom ", atom->tag[i], " has changed to ", force);
  }
  return std::nullopt;
}

void FixQuasistatic::post_run() {
  stepper_ = {};  // frees the solver's work space
  warn_of_lost_friction();
}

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
  if (largest == 0 || largest >= report_.tolerance * report_.outcome.reference_force) return;
  warned_of_unfelt_forces_ = true;
  warn(lmp, text("fix quasistatic: the largest force of gravity or addforce, ", largest,
                 ", is within the tolerance and moves no particle; that takes a tol below ",
                 largest / report_.outcome.reference_force));
}

void FixQuasistatic::warn_of_lost_friction() {
  const std::optional<FrictionLoss::Slide> slide = friction_loss_.take();
  if (!slide) return;
  warn(lmp, text("fix quasistatic: load step ", slide->step,
                 " was too long for friction: ", std::round(100 * slide->share),
                 " % of its overlaps were of particles that had been far apart, and so slid "
                 "freely. The bed has packed too densely; take shorter steps, or use press/epb"));
}

std::string FixQuasistatic::describe_failure() const {
  std::optional<std::string> worst;
  if (const int i = report_.outcome.worst_particle; i >= 0) {
    worst = text("; the worst particle is atom ", atom->tag[i], " at (", atom->x[i][0], ", ",
                 atom->x[i][1], ", ", atom->x[i][2], ")");
  }
  return text("fix quasistatic: load step ", update->ntimestep, " did not converge: residual ",
              report_.outcome.residual, " against tol ", report_.tolerance, " after ",
              std::ceil(report_.outcome.effort.iterations), " iterations",
              first_message(lmp, worst).value_or(""), ". ",
              reason_for(report_.outcome.termination));
}

}  // namespace powderpress
