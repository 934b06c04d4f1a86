#include "styles/fix_quasistatic.h"

#include <algorithm>

#include "atom.h"
#include "bed/validity.h"
#include "host/arguments.h"
#include "host/atom_access.h"
#include "neighbor.h"
#include "pair.h"

namespace powderpress {

using namespace LAMMPS_NS::FixConst;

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

  LammpsHost host(lmp, *powder_, others);
  report_.outcome = stepper_.take_step(host, settings_for_step());
  while (report_.outcome.converged && take_advice(host)) continue;
  finish_stretching(host);
  if (!report_.outcome.converged && !stop_on_failure_) relax_at_end_of_step(host);
  // A bed that gives way is the cause of a failure, and not its symptom.
  if (const std::optional<std::string> fault = powder_->checks().chamber_fault())
    host.give_up(*fault);
  warn_of_unfelt_forces(host.loading());
  note_lost_friction();
  if (report_.outcome.converged) return;

  const std::string failure = describe_failure();
  if (!std::isfinite(report_.outcome.residual))
    host.give_up(failure + ". Its forces are not finite");
  if (stop_on_failure_) {
    host.give_up(failure +
                 ". Try smaller load steps, a larger maxiter or a larger tol; "
                 "continue yes goes on regardless");
  }
  warn(lmp, failure + "; going on from a state that is not in equilibrium");
}

void FixQuasistatic::final_integrate() {
  check_late_changes();
  for (StepGuide* guide : powder_->guides.all()) guide->end_step();
}

// A guide chooses the steps itself, so they are not committed in parts.
StepSettings FixQuasistatic::settings_for_step() {
  constexpr double kLoosestTolerance = 0.3;
  StepSettings settings = settings_;
  if (!powder_->guides.empty()) {
    const double floor =
        Forces::kFloor * Scales::of(powder_->bed(), powder_->communicator()).force();
    const double loose = powder_->guides.first().negligible_force() /
                         std::max(floor, report_.outcome.reference_force);
    settings.solver.tolerance =
        std::max(settings.solver.tolerance, std::min(loose, kLoosestTolerance));
    settings.force_change.reset();
  }
  report_.tolerance = settings.solver.tolerance;
  report_.is_loose = settings.solver.tolerance > settings_.solver.tolerance;
  return settings;
}

// Surfaces that were far apart at the last commit have no friction until the next, so a loose bed
// that went to its pressure at once would pack as if it were smooth. It is committed on the way. A
// jammed one is not, as a box that is held is off the path of its stresses.
void FixQuasistatic::finish_stretching(LammpsHost& host) {
  constexpr double kMostGrowth = 2;
  const Vec3 start = vec3(domain->prd);
  while (report_.outcome.converged && host.has_held_box()) {
    std::optional<std::string> fault = powder_->checks().chamber_fault();
    for (int axis = 0; axis < 3; ++axis) {
      if (domain->prd[axis] < kMostGrowth * start[axis]) continue;
      fault = text("fix quasistatic: the box has doubled along ", "xyz"[axis], " in load step ",
                   update->ntimestep, ", as the bed cannot bear the stresses of fix box/epb");
    }
    if (fault) host.give_up(*fault);
    if (!report_.outcome.is_jammed) host.commit_part();
    host.release_box();
    report_.outcome = stepper_.refine(host, settings_for_step());
  }
}

/// Shows the guide an equilibrium. Returns whether that has led to another one.
bool FixQuasistatic::take_advice(LammpsHost& host) {
  if (powder_->guides.empty() || !powder_->guides.first().reviews_steps()) return false;
  host.update_ghosts_and_lists();
  powder_->load_walls();
  const StepGuide::Review review = powder_->guides.first().review_step();
  if (review == StepGuide::Review::kAccept) return false;
  if (review == StepGuide::Review::kRefine) {
    report_.outcome = stepper_.refine(host, settings_for_step());
    return true;
  }
  const StepOutcome tried = report_.outcome;
  host.roll_back();
  host.update_ghosts_and_lists();
  powder_->load_walls();
  powder_->walls.aim(powder_->model().materials);
  stepper_.forget_last_move();
  report_.outcome = stepper_.take_step(host, settings_for_step());
  report_.outcome.effort.add(tried.effort);
  report_.outcome.parts += tried.parts;
  return true;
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
  if (stop_on_failure_) fail(lmp, failure + "; continue yes goes on regardless");
  warn(lmp, failure);
}

std::optional<std::string> FixQuasistatic::describe_late_force() const {
  const double allowed = std::max(2 * report_.tolerance, 1e-6) * report_.outcome.reference_force;
  for (int i = 0; i < atom->nlocal; ++i) {
    // A dynamic group's change takes effect in the next step.
    if ((atom->mask[i] & groupbit) == 0 || atom->mask[i] != powder_->bed().groups[i]) continue;
    if (const double force = norm(vec3(atom->f[i])); !(force <= allowed))
      return text("the force on atom ", atom->tag[i], " has changed to ", force);
  }
  return std::nullopt;
}

/// The last attempt may have stopped in an early part of the step. Relaxing at the step's end
/// spares the particles at the walls the rest of the stroke, and makes the residual that of the
/// state which is committed.
void FixQuasistatic::relax_at_end_of_step(LammpsHost& host) {
  host.set_progress(1);
  report_.outcome = stepper_.refine(host, settings_for_step());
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

// A guide keeps its own steps short enough.
void FixQuasistatic::note_lost_friction() {
  constexpr double kLargestShare = 0.2;
  const double force = report_.outcome.reference_force;
  // Pressed so much further, a bed is as dense as if it had never slid.
  constexpr double kForgettingGrowth = 2.5;
  if (slide_ && force > kForgettingGrowth * slide_->force) slide_.reset();
  if (!report_.outcome.is_jammed || !powder_->guides.empty() || !powder_->bed().has_friction())
    return;
  const double share =
      share_without_grip(powder_->bed(), powder_->contact_set(), powder_->communicator());
  if (share > kLargestShare) slide_ = {update->ntimestep, share, force};
}

void FixQuasistatic::warn_of_lost_friction() {
  if (!slide_) return;
  warn(lmp, text("fix quasistatic: load step ", slide_->step,
                 " was too long for friction: ", std::round(100 * slide_->share),
                 " % of its overlaps were of particles that had been far apart, and so slid "
                 "freely. The bed has packed too densely; take shorter steps, or use press/epb"));
  slide_.reset();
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
              first_message(lmp, worst).value_or(""));
}

}  // namespace powderpress
