#include "state/placed_wall.h"

#include <algorithm>
#include <array>
#include <utility>

#include "fix.h"
#include "group.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

class Nowhere : public Shape {
 public:
  Touch touch(int /*face*/, const Vec3& /*point*/, double /*position*/) const override {
    return {HUGE_VAL, Vec3::unit(2), 0, 0};
  }

  Vec3 origin(double /*position*/) const override { return {}; }
};

}  // namespace

PlacedWall::PlacedWall(LAMMPS* lmp, std::string fix_id, int group, const Arguments& arguments)
    : lmp_(lmp),
      fix_id_(std::move(fix_id)),
      name_(arguments.command()),
      group_(group),
      command_(arguments) {
  if (!command_.region_id().empty())
    region_.emplace(lmp, name_, command_.region_id(), command_.has_friction());
  has_axle_ = command_.is_roll() || (region_ && command_.has_friction() && region_->rotates());
}

void PlacedWall::take_up_inheritance() {
  std::optional<Takeover> stored = std::exchange(inherited_, std::nullopt);
  if (!stored || stored->formulas != command_.formulas()) return;
  if (command_.has_top()) stored->top.reset();
  takeover_ = *stored;
  if (stored->position) steer_to(*stored->position);
  if (stored->top) set_top(*stored->top);
  if (is_withdrawn()) {
    inform(lmp_, text("Wall ", fix_id_, " stays withdrawn, as press/epb left it"));
  } else if (stored->position) {
    inform(lmp_, text("Wall ", fix_id_, " stays at ", *stored->position, ", as press/epb left it"));
  }
}

void PlacedWall::begin_takeover() {
  take_up_inheritance();
  if (takeover_.position) return;
  takeover_.placement = command_.placement();
  takeover_.formulas = command_.formulas();
}

Takeover PlacedWall::takeover() const {
  Takeover now = inherited_.value_or(takeover_);
  if (is_steered_) now.position = wall_.position;
  return now;
}

Wall PlacedWall::outline() {
  take_up_inheritance();
  if (is_driven() && !settled_position_) {
    fail(lmp_, name_ + " has no position yet, as it is given a force or a pressure");
  }
  Wall outline;
  if (region_) region_->aim(0);
  outline.shape = region_ ? region_->shape(1, HUGE_VAL) : command_.shape();
  outline.position = is_driven() ? *settled_position_ : command_.setting();
  return outline;
}

double PlacedWall::resting_position(WallRegistry& registry) {
  const WallRegistry::Entry* entry = registry.find(fix_id_, command_.shape_name());
  if (entry != nullptr && entry->position && !is_withdrawn()) return *entry->position;
  if (!is_driven() && !is_withdrawn()) return command_.setting();
  const std::optional<double> touching = position_touching_bed();
  if (!touching) fail(lmp_, name_ + ": its group has no atoms to press on");
  return *touching;
}

void PlacedWall::put_at(double position, WallRegistry& registry) {
  steer_to(position);
  takeover_.is_withdrawn = false;
  WallRegistry::Entry* entry = registry.find(fix_id_, command_.shape_name());
  if (entry != nullptr && entry->position) entry->position = position;
}

void PlacedWall::steer_to(double position) {
  takeover_.position = position;
  command_.set(WallCommand::Control::kPosition, position);
  wall_.load.reset();
}

void PlacedWall::press_with(double force) {
  command_.set(WallCommand::Control::kForce, force);
  is_steered_ = true;
}

void PlacedWall::stay_if_steered() {
  if (std::exchange(is_steered_, false)) steer_to(wall_.position);
}

bool PlacedWall::is_constant() const {
  const bool is_dynamic = lmp_->group->dynamic[lmp_->modify->get_fix_by_id(fix_id_)->igroup] != 0;
  return !is_dynamic && !region_ && command_.has_constant_form() &&
         command_.has_constant_setting() && !is_driven();
}

/// Stands in for a shape that is not known yet, on the same side of the chamber.
std::shared_ptr<const Shape> PlacedWall::bare_shape() const {
  if (command_.side().axis == Side::kRadial) return std::make_shared<Die>();
  return std::make_shared<Plane>(command_.side());
}

void PlacedWall::resume(WallRegistry& registry, const MaterialTable& materials,
                        double largest_radius) {
  take_up_inheritance();
  const WallRegistry::Entry& entry = registry.claim(fix_id_, command_.shape_name());
  wall_.id = entry.id;
  settled_position_ = entry.position;
  is_new_ = !settled_position_;
  bed_has_changed_ = entry.bed_has_changed;
  sight_ = 4 * largest_radius;
  if (region_) last_step_.reset();  // its regions may be gone

  if (is_mesh() && !is_withdrawn()) command_.face_atoms(group_);
  if (command_.has_constant_form()) coating_ = command_.coating();
  if (region_) {
    wall_.shape = region_->settled_shape(sight_);
  } else if (command_.has_constant_form()) {
    wall_.shape = command_.shape();
  } else if (!has_form_) {
    wall_.shape = nullptr;
  }
  const bool is_fixed = command_.has_constant_setting() && !is_driven();
  const std::optional<double> position = is_fixed ? command_.setting() : settled_position_;
  wall_.group = wall_.shape && position ? group_ : 0;
  wall_.position = position ? *position : position_touching_bed().value_or(0);
  if (!wall_.shape) wall_.shape = bare_shape();
  if (is_withdrawn()) wall_.shape = std::make_shared<Nowhere>();
  wall_.interfaces = materials.against_wall(coating_);
}

void PlacedWall::aim(const MaterialTable& materials, double present_load) {
  if (lmp_->update->setupflag == 0) last_step_ = wall_;
  if (is_withdrawn()) {
    start_ = target_ = *(settled_position_ = wall_.position);
    return;
  }
  // All variables are read before the wall changes, as they may ask about the wall itself.
  if (region_) region_->aim(group_);
  const std::shared_ptr<const Shape> shape = region_ ? wall_.shape : command_.shape();
  coating_ = command_.coating();
  target_ = command_.setting();
  aim_turn(command_.angle());
  has_form_ = true;
  wall_.shape = shape;
  wall_.group = group_;
  wall_.interfaces = materials.against_wall(coating_);

  if (!settled_position_) settled_position_ = is_driven() ? position_touching_bed() : target_;
  if (!settled_position_) fail(lmp_, name_ + ": its group has no atoms to press on");
  if (std::exchange(bed_has_changed_, false)) start_from_setup();
  wall_.position = *settled_position_;
  start_ = is_driven() ? present_load : *settled_position_;
  settled_progress_ = progress_ = 0;
  restart_slip();
  set_progress(1);
}

// A roll looks the same at any angle, so a run takes up whichever its set-up finds.
void PlacedWall::aim_turn(double angle) {
  constexpr double kLongestTurn = 1;
  if (lmp_->update->setupflag != 0) settled_angle_ = angle;
  turn_ = angle - settled_angle_;
  surface_travel_ = std::abs(turn_) * command_.roll_radius();
  const double turn = region_ ? region_->largest_turn() : std::abs(turn_);
  if (!command_.has_friction() || turn <= kLongestTurn) return;
  fail(lmp_, text(name_, ": the wall turns by ", turn, " radians at step ", lmp_->update->ntimestep,
                  ", but friction can follow no more than ", kLongestTurn, " at once"));
}

double PlacedWall::setting_for(const WallLoad& load, const Chamber& chamber) const {
  return load.against(command_.side()) / (is_under_pressure() ? area_in(chamber) : 1);
}

void PlacedWall::set_progress(double fraction) {
  wall_.turned += (fraction - progress_) * (region_ ? 1 : turn_);
  progress_ = fraction;
  setting_ = target_ + (1 - fraction) * (start_ - target_);
  if (!is_driven()) wall_.position = setting_;
  if (region_) wall_.shape = region_->shape(fraction, sight_);
}

Wall PlacedWall::at_rest() const {
  Wall rest = wall_;
  rest.position = *settled_position_;
  rest.turned = 0;
  if (region_) rest.shape = region_->shape(settled_progress_, sight_);
  return rest;
}

void PlacedWall::update_load(const Chamber& chamber) {
  if (is_driven()) wall_.load = setting_ * (is_under_pressure() ? area_in(chamber) : 1);
}

double PlacedWall::area_in(const Chamber& chamber) const {
  const std::optional<double> area = chamber.area(command_.side());
  if (!area || *area <= 0) {
    fail(lmp_, name_ +
                   ": a pressure needs an area, but no other walls or periodic boundaries "
                   "enclose this one; give it a force");
  }
  return *area;
}

double PlacedWall::advance() const {
  if (region_) return region_->travel();
  if (is_mesh()) return std::abs(target_ - start_);
  const double closing = is_driven() ? 0 : command_.side().facing * (target_ - start_);
  return surface_travel_ > 0 ? std::max(closing, surface_travel_) : closing;
}

double PlacedWall::approach_speed(const Contact& contact, const Vec3& centre) const {
  if (!last_step_) return 0;
  const Touch before = last_step_->shape->touch(contact.face().face, centre, last_step_->position);
  if (before.distance >= sight_) return 0;  // the face has only now come into play
  return (before.distance -
          wall_.shape->touch(contact.face().face, centre, wall_.position).distance) /
         lmp_->update->dt;
}

std::optional<double> PlacedWall::position_touching_bed() const {
  const std::optional<double> flat = BedExtent(lmp_, group_).touching(side());
  return flat ? std::optional(*flat - side().facing * command_.lead()) : std::nullopt;
}

void PlacedWall::settle(WallRegistry& registry) {
  WallRegistry::Entry& entry = registry.claim(fix_id_, command_.shape_name());
  settled_position_ = entry.position = wall_.position;
  if (is_withdrawn()) entry.position.reset();
  entry.bed.reset();
  entry.bed_has_changed = false;
  settled_angle_ += (progress_ - settled_progress_) * turn_;
  settled_progress_ = progress_;
  restart_slip();
  if (region_) region_->settle(progress_);
}

void PlacedWall::note_bed(WallRegistry& registry) const {
  WallRegistry::Entry* entry = registry.find(fix_id_, command_.shape_name());
  if (entry != nullptr && entry->position && !entry->bed)
    entry->bed = {group_, command_.side(), BedExtent(lmp_, group_)};
}

/// Once the deck has changed the bed, the wall starts no further in than the set-up has put it.
void PlacedWall::start_from_setup() {
  if (region_) region_->skip_to_target();
  if (is_mesh() || (!is_driven() && command_.side().facing * (target_ - *settled_position_) < 0))
    settled_position_ = target_;
}

void PlacedWall::roll_back() {
  wall_ = at_rest();
  progress_ = settled_progress_;
}

void PlacedWall::set_load(const WallLoad& share) {
  load_ = share;
  load_is_summed_ = false;
}

const WallLoad& PlacedWall::load() {
  if (load_is_summed_) return load_;
  std::array sums{load_.force.x, load_.force.y,  load_.force.z, load_.normal_force,
                  load_.energy,  load_.contacts, load_.torque};
  MpiCommunicator(lmp_->world).sum_each(sums);
  load_ = {{sums[0], sums[1], sums[2]}, sums[3], sums[4], sums[5], sums[6]};
  load_is_summed_ = true;
  return load_;
}

}  // namespace powderpress
