#include "pressing/eject.h"

#include <algorithm>

namespace powderpress {
namespace {

// In length scales. The first step reverses the friction, the next only slide the tablet along the
// die, and the last take it over the edge a layer at a time.
constexpr double kFirstStride = 0.5;
constexpr double kSlidingStride = 2;
constexpr double kEmergingStride = 1;

bool is_upper(const PlacedWall& wall) {
  return wall.side().axis == Chamber::kUpper.axis && wall.side().facing == Chamber::kUpper.facing;
}

}  // namespace

Eject::Eject(Arguments& arguments) : Stage(arguments.lammps(), "ejection") {
  const std::vector<PlacedWall*> walls = read_walls(arguments);
  punch_ = walls[0];
  if (walls.size() > 1 || punch_->side().axis != 2 || punch_->side().facing < 0)
    arguments.reject("eject takes one wall, of shape zlo");
  while (!arguments.done()) read_common_keyword(arguments, "");
}

PlacedWall& Eject::find_die() const {
  const int die = powder_->walls.chamber().wall_at(Chamber::kDie);
  if (die == Chamber::kAbsent)
    stop("eject needs a die, a wall of shape zcylinder or a mesh with a bore");
  PlacedWall& wall = *powder_->walls.all()[die];
  if (wall.is_region())
    stop(text("eject cannot give wall ", wall.fix_id(),
              " a top, as it is a region; write a zcylinder or a mesh"));
  return wall;
}

std::string Eject::task() const { return "eject" + ids_of({punch_}); }

void Eject::archive_own(Archive& numbers) {
  numbers(top_, thickness_, length_scale_, stride_, peak_force_);
}

void Eject::prepare_to_go_on() {
  hold(*punch_);
  withdraw_upper_walls();
}

void Eject::withdraw_upper_walls() {
  for (PlacedWall* wall : powder_->walls.all()) {
    if (is_upper(*wall)) wall->withdraw();
  }
}

void Eject::prepare() {
  if (punch_->is_withdrawn()) stop(text("wall ", punch_->fix_id(), " has been withdrawn"));
  hold(*punch_);
  for (PlacedWall* wall : powder_->walls.all()) {
    if (is_upper(*wall)) hold(*wall);
  }
  survey();
  length_scale_ = length_scale();
  const double highest = BedExtent(lmp_, punch_->group()).touching(Chamber::kUpper).value();
  thickness_ = highest - punch_->wall().position;
  PlacedWall& die = find_die();
  top_ = die.wall().shape->top();
  if (std::isinf(top_)) {
    die.set_top(top_ = highest + length_scale_);
    inform(lmp_, text(kName, ": wall ", die.fix_id(), " had no top, and now ends at ", top_));
  }
  if (punch_->wall().position >= top_) stop("the punch is at the die's top already");
  withdraw_upper_walls();
}

void Eject::plan_step() {
  const double position = punch_->wall().position;
  const double to_edge = top_ - thickness_ - position;
  const double longest =
      std::clamp(to_edge, kEmergingStride * length_scale_, kSlidingStride * length_scale_);
  stride_ = std::clamp(2 * stride_, kFirstStride * length_scale_, longest);
  punch_->steer_to(std::min(position + stride_, top_));
}

bool Eject::observe() {
  peak_force_ = std::max(peak_force_, force_on(*punch_));
  return punch_->wall().position >= top_;
}

std::vector<Stage::Column> Eject::progress() {
  return {{"ToTop", top_ - punch_->wall().position}, {"Force", force_on(*punch_)}};
}

void Eject::report() {
  punch_->set_let_go(true);
  find_die().set_let_go(true);
  publish("position", top_);
  publish("ejection_force", peak_force_, "Ejection force", kForce);
  report_damage();
}

}  // namespace powderpress
