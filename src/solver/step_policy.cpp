#include "solver/step_policy.h"

#include <algorithm>
#include <cmath>

#include "bed/validity.h"

namespace powderpress {

std::array<double, 6> SolverReport::values() const {
  const Effort& effort = outcome.effort;
  return {outcome.residual,
          std::ceil(effort.iterations),
          std::ceil(effort.evaluations),
          std::ceil(effort.products),
          outcome.converged ? 1.0 : 0.0,
          static_cast<double>(outcome.parts)};
}

namespace {

class DrivenStep {
 public:
  DrivenStep(SteppingHost& host, LoadStepper& stepper, const StepSettings& settings,
             StepController* controller, SolverReport& report)
      : host_(host),
        stepper_(stepper),
        given_(settings),
        controller_(controller),
        report_(report) {}

  void take() {
    report_.runaway_axis.reset();
    outcome_ = stepper_.take_step(host_, settings());
    while (outcome_.converged && follow_review()) continue;
    finish_stretching();
    if (!outcome_.converged && given_.goes_on_after_failure) relax_at_end();
  }

 private:
  // A controller chooses the steps itself, so they are not committed in parts.
  StepSettings settings() {
    StepSettings now = given_;
    if (controller_ != nullptr) {
      const double floor = Forces::kFloor * Scales::of(host_.bed(), host_.communicator()).force();
      const double loose =
          controller_->negligible_force() / std::max(floor, outcome_.reference_force);
      now.solver.tolerance =
          std::max(now.solver.tolerance, std::min(loose, tuning_.loosest_tolerance));
      now.force_change.reset();
    }
    report_.tolerance = now.solver.tolerance;
    report_.is_loose = now.solver.tolerance > given_.solver.tolerance;
    return now;
  }

  void refine() { outcome_ = stepper_.refine(host_, settings()); }

  /// Shows the controller an equilibrium. Returns whether that has led to another one.
  bool follow_review() {
    if (controller_ == nullptr || !controller_->reviews_steps()) return false;
    host_.measure_walls();
    const StepController::Review review = controller_->review_step();
    if (review == StepController::Review::kRefine) refine();
    if (review == StepController::Review::kRetake) retake();
    return review != StepController::Review::kAccept;
  }

  void retake() {
    const StepOutcome tried = outcome_;
    host_.roll_back();
    host_.measure_walls();
    host_.aim_walls();
    stepper_.forget_last_move();
    outcome_ = stepper_.take_step(host_, settings());
    outcome_.effort.add(tried.effort);
    outcome_.parts += tried.parts;
  }

  // A loose bed that went to its pressure at once would pack as if it were smooth, so it is
  // committed on the way. So is a jammed one before a wall that has further to go, but not one in
  // a box that is held, as that is off the path of its stresses. A retry has no parts to
  // choose here, so it searches on.
  void finish_stretching() {
    const Vec3 start = host_.box_lengths();
    while (outcome_.converged && host_.has_held_box()) {
      for (int axis = 0; axis < 3; ++axis) {
        if (host_.box_lengths()[axis] >= tuning_.most_box_growth * start[axis])
          report_.runaway_axis = axis;
      }
      if (report_.runaway_axis) return;
      host_.check_bed();
      if (!outcome_.is_jammed || host_.is_short_of_load()) host_.commit_part();
      host_.release_box();
      refine();
      for (int retry = 0; !outcome_.converged && retry < given_.retries; ++retry) refine();
    }
  }

  /// The last attempt may have stopped in an early part of the step. Relaxing at the step's end
  /// spares the particles at the walls the rest of the stroke, and makes the residual that of the
  /// state which is committed.
  void relax_at_end() {
    host_.set_progress(1);
    refine();
    finish_stretching();
  }

  SteppingHost& host_;
  LoadStepper& stepper_;
  const StepSettings& given_;
  StepController* controller_;
  SolverReport& report_;
  StepOutcome& outcome_ = report_.outcome;  ///< of the last step, until this one has its own
  const Tuning::Steps& tuning_ = given_.solver.tuning.steps;
};

}  // namespace

void drive_step(SteppingHost& host, LoadStepper& stepper, const StepSettings& settings,
                StepController* controller, SolverReport& report) {
  DrivenStep(host, stepper, settings, controller, report).take();
}

void FrictionLoss::note(std::int64_t step, Host& host, const Outcome& outcome, bool is_controlled) {
  constexpr double kLargestShare = 0.2;
  // Pressed so much further, a bed is as dense as if it had never slid.
  constexpr double kForgettingGrowth = 2.5;
  const double force = outcome.reference_force;
  if (slide_ && force > kForgettingGrowth * slide_->force) slide_.reset();
  if (!outcome.is_jammed || is_controlled || !host.bed().has_friction()) return;
  const double share = share_without_grip(host.bed(), host.contact_set(), host.communicator());
  if (share > kLargestShare) slide_ = {step, share, force};
}

}  // namespace powderpress
