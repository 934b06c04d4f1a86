#include "pressing/compress.h"

#include <algorithm>
#include <iomanip>
#include <utility>

#include "bed/scales.h"
#include "host/atom_access.h"
#include "recording/measurements.h"

namespace powderpress {
namespace {

/// Forces may be resolved loosely below this share of the final load.
constexpr double kLooseRange = 0.05;

/// What is then left unbalanced, as a share of a contact's force at the top of that range.
constexpr double kLooseness = 0.02;

}  // namespace

Compress::Compress(Arguments& arguments)
    : Stage(arguments.lammps(), "compaction"), walls_(read_walls(arguments)) {
  read_goal(arguments);
  while (!arguments.done()) {
    if (arguments.accept("strain")) {
      strain_ = arguments.number("strain", Range::from(1e-4).up_to(0.1));
    } else if (arguments.accept("loose")) {
      may_be_loose_ = arguments.yes_or_no("loose");
    } else {
      read_common_keyword(arguments, "strain, loose or ");
    }
  }
  compression_ = {goal_, strain_};
}

void Compress::read_goal(Arguments& arguments) {
  const auto value = [&](const char* name, Range range) {
    return arguments.quantity(name, range).value(lmp_);
  };
  if (arguments.accept("pressure")) {
    goal_ = {CompressionGoal::kPressure, value("pressure", kPositive) / pressure_unit(lmp_)};
  } else if (arguments.accept("force")) {
    goal_ = {CompressionGoal::kForce, value("force", kPositive)};
  } else if (arguments.accept("density")) {
    goal_ = {CompressionGoal::kDensity, value("density", kPositive.up_to(1.5))};
  } else {
    arguments.reject_keyword("pressure, force, density or a wall's ID");
  }
}

std::string Compress::task() const {
  return text("compress", ids_of(walls_), " ", goal_.kind, " ", goal_.value, " ", strain_, " ",
              may_be_loose_);
}

void Compress::archive_own(Archive& numbers) {
  numbers(has_begun_, compression_, jammed_at_, is_loose_, loose_steps_, highest_loose_force_);
}

void Compress::prepare_to_go_on() {
  for (PlacedWall* wall : walls_) hold(*wall);
}

// A wall that is nearer than the margin may still be bonded to the bed.
void Compress::prepare() {
  for (PlacedWall* wall : powder_->walls.all()) wall->set_let_go(false);
  for (PlacedWall* wall : walls_) {
    const double resting = wall->resting_position(registry());
    const BedExtent bed(lmp_, wall->group());
    const double touching = wall->position_touching_bed().value_or(resting);
    const bool is_distant = wall->side().facing * (touching - resting) > bed.largest_radius() / 2;
    wall->put_at(is_distant ? touching : resting, registry());
  }
}

Stroke Compress::stroke() {
  const Chamber chamber = powder_->walls.chamber();
  const Side side = walls_[0]->side();
  const std::optional<double> gap =
      side.axis == Side::kRadial ? chamber.die_radius() : chamber.length(side.axis);
  if (!gap) stop(text("no wall stands opposite wall ", walls_[0]->fix_id()));
  const std::optional<double> volume = chamber.volume();
  if (!volume && goal_.kind != CompressionGoal::kForce) {
    if (chamber.has_ejected())
      stop(
          "the lower punch is at the die's top, as after eject, so no die holds the powder; only a "
          "force can press it there");
    stop(
        "a pressure or a density needs walls or periodic boundaries all around the powder; "
        "give a force");
  }
  Stroke now{force_on(*walls_[0]), chamber.area(side).value_or(1), *gap, 0, density().value_or(0)};
  for (const PlacedWall* wall : walls_) {
    now.closing_rate += wall->side().axis == side.axis ? 1 : 0;
    if (volume) now.shrinking_rate += *chamber.area(wall->side()) / *volume;
  }
  return now;
}

void Compress::check_start() {
  const Chamber chamber = powder_->walls.chamber();
  for (const PlacedWall* wall : walls_) {
    const PlacedWall* innermost = powder_->walls.all()[chamber.wall_at(wall->side())];
    if (innermost != wall)
      stop(text("wall ", innermost->fix_id(), " stands between wall ", wall->fix_id(),
                " and the powder"));
  }
  const double progress = compression_.progress(stroke());
  if (progress > 1 + 1e-3)
    stop(text("the bed is past the goal of compress already, at ", progress, " times that"));
}

void Compress::begin() {
  check_start();
  // A bed that has been pressed before is quick to solve, and has bonds to lose.
  is_loose_ = may_be_loose_ && density() && !powder_->history().holds_flats();
}

// A contact carries about the pressure times the square of a diameter.
void Compress::choose_loose_range(const Stroke& now) {
  if (!least_pressure_) least_pressure_.emplace(powder_->bed(), powder_->communicator());
  const double final_pressure =
      goal_.kind == CompressionGoal::kDensity
          ? least_pressure_->at(goal_.value, jammed_at_)
          : goal_.value / (goal_.kind == CompressionGoal::kForce ? now.area : 1);
  const double diameter = 2 * Scales::of(powder_->bed(), powder_->communicator()).radius;
  loose_below_ = kLooseRange * final_pressure * now.area;
  negligible_force_ = kLooseness * kLooseRange * final_pressure * diameter * diameter;
  is_loose_ = now.force < loose_below_;
}

void Compress::plan_step() {
  if (!std::exchange(has_begun_, true)) begin();
  if (is_loose_) choose_loose_range(stroke());
  starts_.clear();
  for (const PlacedWall* wall : walls_) starts_.push_back(wall->wall().position);
  steer(compression_.plan(stroke()));
}

void Compress::steer(const StrokeStep& step) {
  for (std::size_t w = 0; w < walls_.size(); ++w)
    walls_[w]->steer_to(starts_[w] + walls_[w]->side().facing * step.advance);
  if (step.force) walls_[0]->press_with(*step.force);
}

bool Compress::reviews_steps() const {
  return is_loose_ || goal_.kind != CompressionGoal::kDensity;
}

StepController::Review Compress::review_step() {
  const Stroke tried = stroke();
  if (const std::optional<StrokeStep> other = compression_.revise(tried)) {
    is_loose_ = false;
    steer(*other);
    return Review::kRetake;
  }
  if (!is_loose_ || (tried.force < loose_below_ && !compression_.is_done(tried)))
    return Review::kAccept;
  is_loose_ = false;
  return Review::kRefine;
}

bool Compress::observe() {
  const Stroke now = stroke();
  const SolverReport& solver = powder_->solvers.first();
  if (solver.outcome.is_jammed) jammed_at_ = std::min(jammed_at_, now.density);
  if (solver.is_loose) {
    ++loose_steps_;
    highest_loose_force_ = std::max(highest_loose_force_, now.force);
  }
  return compression_.is_done(now);
}

std::vector<Stage::Column> Compress::progress() {
  const Stroke now = stroke();
  if (now.density == 0) return {{"Gap", now.gap}, {"Force", now.force}};
  return {{"Density", now.density}, {"Pressure", now.pressure() * pressure_unit(lmp_)}};
}

void Compress::report() {
  const Stroke now = stroke();
  if (loose_steps_ > 0) {
    publish_line(text("Resolved loosely: its first ", loose_steps_, " load steps, under at most ",
                      std::setprecision(2), 100 * highest_loose_force_ / now.force,
                      " % of the final force"));
  }
  if (highest_loose_force_ > kLooseRange * now.force) {
    warn(lmp_, text(kName, ": the final load is lower than was foreseen, so steps above ",
                    100 * kLooseRange, " % of it were resolved loosely; give loose no"));
  }
  publish("loose_steps", loose_steps_);
  publish("force", now.force, "Force", kForce);
  publish("position", walls_[0]->wall().position);
  if (now.density == 0) return;
  publish("pressure", now.pressure() * pressure_unit(lmp_), "Pressure", kPressure);
  publish("density", now.density, "Relative density under load");
  const PressReading press = read_press(lmp_, *powder_, kAllAtoms);
  if (press.die_pressure) publish("die_pressure", *press.die_pressure, "Die pressure", kPressure);
}

}  // namespace powderpress
