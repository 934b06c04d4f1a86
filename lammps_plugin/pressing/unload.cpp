#include "pressing/unload.h"

#include <algorithm>
#include <utility>

#include "recording/measurements.h"

namespace powderpress {

Unload::Unload(Arguments& arguments) : Stage(arguments.lammps(), "unloading") {
  walls_ = read_walls(arguments);
  if (opens_die()) rename("ejection");
  while (!arguments.done()) {
    if (arguments.accept("to")) {
      share_ = arguments.number("to", kPositive.up_to(1));
    } else if (arguments.accept("steps")) {
      steps_ = arguments.integer("steps", Range::from(1).up_to(1000));
    } else {
      read_common_keyword(arguments, "a wall's ID, to, steps or ");
    }
  }
}

Unload::Unload(LAMMPS* lmp, std::vector<PlacedWall*> walls)
    : Stage(lmp, "ejection"), walls_(std::move(walls)) {}

std::string Unload::task() const {
  return text("unload", ids_of(walls_), " ", share_, " ", steps_);
}

void Unload::archive_own(Archive& numbers) {
  numbers(step_, first_forces_, last_forces_, first_density_, followers_);
}

void Unload::prepare() {
  for (PlacedWall* wall : walls_) {
    if (wall->is_withdrawn()) stop(text("wall ", wall->fix_id(), " has been withdrawn"));
    hold(*wall);
  }
}

// All walls end at one pressure, unless they are below it already.
void Unload::note_start() {
  const Chamber chamber = powder_->walls.chamber();
  const auto area_of = [&](const PlacedWall* wall) { return chamber.area(wall->side()); };
  for (PlacedWall* wall : walls_) first_forces_.push_back(std::max(force_on(*wall), 0.0));
  if (first_forces_[0] == 0) stop(text("wall ", walls_[0]->fix_id(), " has no load to take off"));
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const double like_first = chamber.volume()
                                  ? first_forces_[0] * *area_of(walls_[w]) / *area_of(walls_[0])
                                  : first_forces_[w];
    last_forces_.push_back(std::min(first_forces_[w], share_ * like_first));
  }
  first_density_ = density();
  if (opens_die()) note_followers();
}

// A tablet gets thinner as it widens, and its thickness is read from the punches.
void Unload::note_followers() {
  for (PlacedWall* wall : powder_->walls.all()) {
    const bool is_named = std::find(walls_.begin(), walls_.end(), wall) != walls_.end();
    if (!is_named && wall->has_let_go() && force_on(*wall) > 0)
      followers_[wall->fix_id()] = force_on(*wall);
  }
}

// Even steps in the root of the force are about even in distance.
void Unload::plan_step() {
  if (step_++ == 0) note_start();
  const double done = static_cast<double>(step_) / steps_;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const double root =
        (1 - done) * std::sqrt(first_forces_[w]) + done * std::sqrt(last_forces_[w]);
    walls_[w]->press_with(root * root);
  }
  for (const auto& [id, force] : followers_) {
    if (PlacedWall* punch = powder_->walls.named(id)) punch->press_with(force);
  }
}

std::vector<Stage::Column> Unload::progress() {
  return {{"Position", walls_[0]->wall().position}, {"Force", force_on(*walls_[0])}};
}

void Unload::warn_of_parted_punches() {
  const Chamber chamber = powder_->walls.chamber();
  for (const Side side : {Chamber::kLower, Chamber::kUpper}) {
    const int punch = chamber.wall_at(side);
    if (punch == Chamber::kAbsent || powder_->walls.all()[punch]->load().contacts > 0) continue;
    warn(lmp_, text(kName, ": wall ", powder_->walls.all()[punch]->fix_id(),
                    " does not touch the tablet, so the thickness, density and recovery that "
                    "follow are those of the room between the walls; put it where it was, or "
                    "name it in the stage"));
  }
}

void Unload::report() {
  for (PlacedWall* wall : walls_) wall->set_let_go(share_ < 0.01);
  publish("position", walls_[0]->wall().position);
  if (first_density_) report_size();
  report_damage();
}

void Unload::report_size() {
  warn_of_parted_punches();
  const double now = density().value();
  const PressReading press = read_press(lmp_, *powder_, kAllAtoms);
  if (const std::optional<double> overall = powder_->walls.chamber().thickness())
    publish_thickness(*overall, press.gap.value(), "Band between the cups");
  if (opens_die()) {
    publish("diameter", 2 * walls_[0]->wall().position, "Diameter", kLength);
    return publish("free_density", now, "Relative density of the tablet");
  }
  publish("unloaded_density", now, "Relative density after unloading");
  publish("recovery", 1 - now / *first_density_, "Elastic recovery in the die", kShare);
  if (press.die_pressure)
    publish("residual_pressure", *press.die_pressure, "Residual die pressure", kPressure);
}

}  // namespace powderpress
