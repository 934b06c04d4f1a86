#include "walls/tooling.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "walls/compound.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

/// A wall of parts, with the bore that was found in it.
class BoredDie : public Shape {
 public:
  BoredDie(std::shared_ptr<const Shape> wall, std::shared_ptr<const Cavity> cavity)
      : wall_(std::move(wall)),
        admits_(room_of(*wall_).value().admits),
        cavity_(std::move(cavity)) {}

  Touch touch(int face, const Vec3& point, double position) const override {
    return wall_->touch(face, point, position);
  }

  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override {
    wall_->find_obstacles(point, position, range, obstacles);
  }

  Vec3 origin(double position) const override { return wall_->origin(position); }
  bool buries(const Vec3& point) const override { return !admits_(point); }
  const Bore* bore() const override { return &cavity_->bore; }
  double top() const override { return cavity_->top; }

 private:
  std::shared_ptr<const Shape> wall_;
  Admits admits_;
  std::shared_ptr<const Cavity> cavity_;
};

/// One convex part does so only from inside, and only if it ends along x and y.
bool may_enclose(const Room& room, double height) {
  if (room.parts.size() > 1) return true;
  const Bounds& part = room.parts[0];
  const Vec3 middle = part.centre();
  if (!std::isfinite(middle.x + middle.y)) return false;
  const double z = std::isfinite(middle.z) ? middle.z : std::clamp(height, part.low.z, part.high.z);
  return !room.admits({part.high.x + part.sides().x, middle.y, z});
}

/// An ejected tablet is a little wider than its die.
bool holds(const Bore& bore, const Bounds& bed) {
  const Bounds& die = bore.bounds();
  const Vec3 slack = 0.02 * die.sides();
  return bed.low.x > die.low.x - slack.x && bed.high.x < die.high.x + slack.x &&
         bed.low.y > die.low.y - slack.y && bed.high.y < die.high.y + slack.y;
}

}  // namespace

std::optional<Room> room_of(const Shape& shape) {
  if (const auto* compound = dynamic_cast<const Compound*>(&shape)) return compound->room();
  const auto* part = dynamic_cast<const Part*>(&shape);
  if (part == nullptr) return std::nullopt;
  return Room{[part](const Vec3& point) { return part->admits(point); }, {part->extent()}};
}

void WallSurvey::turn_to(const std::shared_ptr<const Shape>& shape) {
  if (std::exchange(shape_, shape) == shape) return;
  cavity_.reset();
  free_stretch_.reset();
}

std::shared_ptr<const Cavity> WallSurvey::cavity(const std::shared_ptr<const Shape>& shape,
                                                 const Bounds& box) {
  turn_to(shape);
  if (!cavity_) {
    const double height = mean_height.value_or(box.high.z);
    const std::optional<Room> room = room_of(*shape);
    std::optional<Cavity> found;
    if (room && may_enclose(*room, height)) found = Cavity::of(*room, box, height);
    cavity_ = found ? std::make_shared<const Cavity>(std::move(*found)) : nullptr;
  }
  return *cavity_ && holds((*cavity_)->bore, bed) ? *cavity_ : nullptr;
}

const FreeStretch& WallSurvey::free_stretch(const std::shared_ptr<const Shape>& shape,
                                            const Chamber& chamber, const Bounds& box) {
  turn_to(shape);
  const Bounds footprint = chamber.footprint().value();
  const Vec3 change = tangential(footprint.sides() - footprint_.sides(), Vec3::unit(2));
  if (free_stretch_ && norm(change) < 0.01 * footprint.sides().x) return *free_stretch_;
  footprint_ = footprint;
  const std::optional<Room> room = room_of(*shape);
  const auto die = [&](double z) { return chamber.samples_at(z, 1); };
  return free_stretch_.emplace(
      room ? FreeStretch::of(*room, die, box, mean_height.value_or(box.high.z)) : FreeStretch{});
}

void WallSurvey::add_load(const Vec3& place, const Vec3& normal, double force, double tolerance) {
  if (std::abs(normal.z) < 1 - 1e-12) return;
  const int facing = normal.z > 0 ? 1 : -1;
  for (LevelLoad& level : level_loads_) {
    if (!level.is_at(place.z, facing)) continue;
    level.force += force;
    return;
  }
  level_loads_.push_back({place.z, tolerance, facing, force});
}

double WallSurvey::load_at(double height, int facing) const {
  double force = 0;
  for (const LevelLoad& level : level_loads_)
    force += level.is_at(height, facing) ? level.force : 0;
  return force;
}

Tooling::Tooling(std::vector<Wall> walls, const std::vector<WallSurvey*>& surveys,
                 const Bounds& box, const Vec3& periods)
    : walls_(std::move(walls)), owners_(walls_.size()), box_(box), periods_(periods) {
  std::iota(owners_.begin(), owners_.end(), 0);
  if (std::all_of(surveys.begin(), surveys.end(), [](auto* each) { return each == nullptr; }))
    return;
  const bool is_closed_without = chamber().volume().has_value();
  if (!chamber().has_sides()) find_die(surveys);
  const Chamber sides = chamber();
  if (!sides.footprint()) return;

  std::vector<std::pair<int, FreeStretch>> others;
  for (int w = 0; w < static_cast<int>(surveys.size()); ++w) {
    if (surveys[w] == nullptr || w == die_) continue;
    others.emplace_back(w, surveys[w]->free_stretch(walls_[w].shape, sides, box));
    add_ends(w, others.back().second.ends);
  }
  // A slab across a periodic direction is no punch, as the powder is on both its sides.
  if (is_closed_without && !chamber().volume()) {
    walls_.resize(surveys.size());
    owners_.resize(surveys.size());
  }
  const Chamber whole = chamber();
  const double rounding = 1e-6 * box.longest_side();
  for (const auto& [w, free_stretch] : others) {
    if (whole.length(2) && (free_stretch.bottom > whole.end_at(Chamber::kLower) + rounding ||
                            free_stretch.top < whole.end_at(Chamber::kUpper) - rounding))
      intruders_.push_back(w);
  }
  is_obstructed_ = !intruders_.empty() && !is_closed_without;
}

/// Whether the powder can reach a periodic boundary: within the bore, or over its open top.
bool Tooling::lets_wrap(const Cavity& cavity, const Bounds& bed) const {
  const bool overflows = !cavity.ends.ceiling && bed.high.z > cavity.top;
  const auto wraps = [&](int axis) {
    const double width = cavity.bore.bounds().sides()[axis];
    return periods_[axis] > 0 && (overflows || width > (1 + 1e-3) * periods_[axis]);
  };
  return wraps(0) || wraps(1);
}

// Of several, the narrowest.
void Tooling::find_die(const std::vector<WallSurvey*>& surveys) {
  std::shared_ptr<const Cavity> narrowest;
  double least = HUGE_VAL;
  for (int w = 0; w < static_cast<int>(surveys.size()); ++w) {
    if (surveys[w] == nullptr) continue;
    const std::shared_ptr<const Cavity> cavity = surveys[w]->cavity(walls_[w].shape, box_);
    if (!cavity || lets_wrap(*cavity, surveys[w]->bed)) continue;
    const Bore& bore = cavity->bore;
    const double area = bore.area(surveys[w]->mean_height.value_or(bore.top()), -1);
    if (area >= least) continue;
    least = area;
    narrowest = cavity;
    die_ = w;
  }
  if (!narrowest) return;
  Wall& die = walls_[die_];
  die.position = narrowest->radius.value_or(0);
  if (narrowest->radius) {
    die.shape = std::make_shared<Die>(narrowest->top);
  } else {
    die.shape = std::make_shared<BoredDie>(die.shape, narrowest);
  }
  add_ends(die_, narrowest->ends);
}

// Where a punch is flush with it but for rounding, it is put exactly there, so the punch counts.
void Tooling::add_ends(int owner, const FlatEnds& ends) {
  for (const auto& [side, height] :
       {std::pair(Chamber::kLower, ends.floor), {Chamber::kUpper, ends.ceiling}}) {
    if (!height) continue;
    const Chamber before = chamber();
    const bool is_flush = before.wall_at(side) != Chamber::kAbsent &&
                          std::abs(before.end_at(side) - *height) < 1e-9 * box_.longest_side();
    Wall& end = walls_.emplace_back();
    end.shape = std::make_shared<Plane>(side);
    end.position = is_flush ? before.end_at(side) : *height;
    owners_.push_back(owner);
  }
}

Chamber Tooling::chamber() const {
  Chamber chamber(walls_, periods_, box_.low);
  if (is_obstructed_) chamber.obstruct();
  return chamber;
}

}  // namespace powderpress
