#include "walls/chamber.h"

#include <algorithm>

namespace powderpress {
namespace {

std::optional<double> product(std::optional<double> first, std::optional<double> second) {
  if (first && second) return *first * *second;
  return std::nullopt;
}

}  // namespace

Chamber::Chamber(const std::vector<Wall>& walls, const Vec3& periods, const Vec3& corner)
    : periods_(periods), corner_(corner) {
  for (std::size_t w = 0; w < walls.size(); ++w) {
    const Wall& wall = walls[w];
    const Side side = wall.shape->side();
    Bound& bound = bounds_[slot(side)];
    if (bound.wall == kAbsent || side.facing * (wall.position - bound.position) > 0) {
      bound = {static_cast<int>(w), wall.position, wall.shape};
    }
  }
  const auto bored = std::find_if(walls.begin(), walls.end(),
                                  [](const Wall& wall) { return wall.shape->bore() != nullptr; });
  if (bored != walls.end() && !has_sides())
    bounds_[slot(kDie)] = {static_cast<int>(bored - walls.begin()), 0, bored->shape};
  find_lying_die(walls);
}

void Chamber::find_lying_die(const std::vector<Wall>& walls) {
  const auto is_there = [](const Bound& each) { return each.shape != nullptr; };
  if (std::count_if(bounds_.begin(), bounds_.begin() + slot({Side::kNone, 1}), is_there) != 2)
    return;
  lying_axis_ = is_there(bound({0, 1})) ? 0 : 1;
  if (!is_there(bound({lying_axis_, 1})) || !is_there(bound({lying_axis_, -1}))) return;
  for (int w = 0; w < static_cast<int>(walls.size()) && !lying_.shape; ++w) {
    if (walls[w].shape->bore_along(lying_axis_) != nullptr) lying_ = {w, 0, walls[w].shape};
  }
}

bool Chamber::has_sides() const {
  constexpr std::array<Side, 5> kAround{{kDie, {0, 1}, {0, -1}, {1, 1}, {1, -1}}};
  return std::any_of(kAround.begin(), kAround.end(),
                     [&](Side side) { return wall_at(side) != kAbsent; });
}

void Chamber::renumber(const std::vector<int>& indices) {
  for (Bound& each : bounds_) {
    if (each.wall != kAbsent) each.wall = indices[each.wall];
  }
  if (lying_.wall != kAbsent) lying_.wall = indices[lying_.wall];
}

std::optional<double> Chamber::length(int axis) const {
  const Bound& low = bounds_[slot({axis, 1})];
  const Bound& high = bounds_[slot({axis, -1})];
  if (low.shape && high.shape) return high.position - low.position;
  if (!low.shape && !high.shape && periods_[axis] > 0) return periods_[axis];
  return std::nullopt;
}

double Chamber::end_at(Side side) const {
  if (bound(side).shape) return bound(side).position;
  return corner_[side.axis] + (side.facing > 0 ? 0 : periods_[side.axis]);
}

std::optional<double> Chamber::die_radius() const {
  return bound(kDie).shape && bore() == nullptr ? std::optional(bound(kDie).position)
                                                : std::nullopt;
}

const Bore* Chamber::bore() const {
  return bound(kDie).shape ? bound(kDie).shape->bore() : nullptr;
}

bool Chamber::is_round() const {
  const auto is_round_at = [&](Side side) {
    return !bound(side).shape || bound(side).shape->is_round();
  };
  return die_radius() && is_round_at(kLower) && is_round_at(kUpper);
}

std::optional<double> Chamber::volume() const {
  const auto is_open = [](const Bound& each) { return each.shape && !each.shape->closes_side(); };
  std::optional<double> volume = product(area(kUpper), length(2));
  if (lying_.shape)
    volume = lying_.shape->bore_along(lying_axis_)
                 ->volume(end_at({lying_axis_, 1}), end_at({lying_axis_, -1}));
  if (!volume || is_obstructed_ || has_ejected() ||
      std::any_of(bounds_.begin(), bounds_.end(), is_open))
    return std::nullopt;
  if (bore() != nullptr && *volume > 0) volume = bore()->volume(end_at(kLower), end_at(kUpper));
  for (const Side side : {Side{0, 1}, Side{0, -1}, Side{1, 1}, Side{1, -1}})
    *volume += cup_volume(side);
  return *volume + cup_volume(kLower) + cup_volume(kUpper);
}

bool Chamber::has_ejected() const {
  return bound(kDie).shape && bound(kLower).shape && end_at(kLower) >= bound(kDie).shape->top();
}

std::optional<double> Chamber::thickness() const {
  if (!length(2) || !footprint()) return std::nullopt;
  return *length(2) + cup_depth(kLower) + cup_depth(kUpper);
}

// At the edge, a mesh may show the clearance around its tip.
double Chamber::cup_depth(Side side) const {
  const std::shared_ptr<const Shape>& punch = bound(side).shape;
  if (!punch || punch->is_flat()) return 0;
  if (punch->is_round() && die_radius()) return punch->depth_at(0, 0);
  std::optional<double> deepest;
  for (const Section::Sample& sample : samples_at(end_at(side), side.facing)) {
    const double depth = punch->depth_at(sample.x, sample.y);
    if (!sample.is_at_edge && depth > deepest.value_or(-HUGE_VAL)) deepest = depth;
  }
  return deepest.value_or(0);
}

double Chamber::cup_volume(Side side) const {
  const std::shared_ptr<const Shape>& punch = bound(side).shape;
  if (!punch) return 0;
  if (const std::optional<double> radius = die_radius(); radius && side.axis == 2)
    return punch->cup_volume(*radius);
  return punch->is_flat() ? 0 : area(side).value_or(0) * cover_of(side).mean_depth;
}

Shape::Cover Chamber::cover_of(Side side) const {
  const Shape& punch = *bound(side).shape;
  if (lying_.shape)
    return punch.cover(
        lying_.shape->bore_along(side.axis)->section(end_at(side), side.facing).samples());
  if (side.axis < 2) {
    const auto corner = [&](int facing) {
      return ending_with(side.axis,
                         {end_at({0, facing}), end_at({1, facing}), end_at({2, facing})});
    };
    return punch.cover(Section::rectangle({corner(1), corner(-1)}).samples());
  }
  return punch.cover(samples_at(end_at(side), side.facing));
}

std::vector<Section::Sample> Chamber::samples_at(double z, int facing) const {
  if (bore() != nullptr) return bore()->section(z, facing).samples();
  const std::optional<double> radius = die_radius();
  if (!radius) return Section::rectangle(footprint().value_or(Bounds{{}, {}})).samples();
  std::vector<Section::Sample> samples = Section::unit_disc();
  for (Section::Sample& each : samples)
    each = {*radius * each.x, *radius * each.y, *radius * *radius * each.area, each.is_at_edge};
  return samples;
}

double Chamber::share_covered(Side side) const { return cover_of(side).share; }

std::optional<double> Chamber::area(Side side) const {
  if (side.axis == Side::kNone) return std::nullopt;
  if (side.axis == Side::kRadial) return die_area();
  if (lying_.shape && side.axis == lying_axis_)
    return lying_.shape->bore_along(side.axis)->area(end_at(side), side.facing);
  const std::optional<double> radius = die_radius();
  if (side.axis == 2 && radius) return kPi * *radius * *radius;
  if (side.axis == 2 && bore() != nullptr) return bore()->area(end_at(side), side.facing);
  return product(length((side.axis + 1) % 3), length((side.axis + 2) % 3));
}

std::optional<double> Chamber::perimeter() const {
  if (bore() != nullptr) return bore()->perimeter(end_at(kUpper), kUpper.facing);
  if (const std::optional<double> radius = die_radius()) return 2 * kPi * *radius;
  const std::optional<double> along_x = length(0);
  const std::optional<double> along_y = length(1);
  if (!along_x || !along_y) return std::nullopt;
  return (bound({0, 1}).shape ? 2 * *along_y : 0) + (bound({1, 1}).shape ? 2 * *along_x : 0);
}

std::optional<double> Chamber::die_area() const {
  const Bound& die = bound(kDie);
  const Bound& lower = bound(kLower);
  std::optional<double> height = length(2);
  if (!die.shape || !height) return std::nullopt;
  if (lower.shape) height = std::max(0.0, std::min(*height, die.shape->top() - lower.position));
  if (bore() != nullptr) return bore()->wall_area(end_at(kLower), end_at(kLower) + *height);
  return 2 * kPi * die.position * *height;
}

std::optional<Bounds> Chamber::footprint() const {
  if (bore() != nullptr) return bore()->bounds();
  const std::optional<double> radius = die_radius();
  if (!radius && !(length(0) && length(1))) return std::nullopt;
  const auto end = [&](int axis, int facing) {
    return radius && !bound({axis, facing}).shape ? -facing * *radius : end_at({axis, facing});
  };
  return Bounds{{end(0, 1), end(1, 1), 0}, {end(0, -1), end(1, -1), 0}};
}

// In a stepped or tapered die, a line is in the bore over only a part of its height.
Chamber::Column Chamber::column_at(double x, double y) const {
  const auto face_at = [&](Side side) {
    const double depth = bound(side).shape ? bound(side).shape->depth_at(x, y) : 0;
    return end_at(side) - side.facing * (std::isnan(depth) ? 0 : depth);
  };
  Column column{face_at(kLower), face_at(kUpper)};
  if (die_radius() && std::hypot(x, y) > *die_radius()) return {};
  if (bore() != nullptr) {
    const auto [from, to] = bore()->stretch_within(x, y, column.bottom, column.top);
    column = {from, to};
  }
  return column.top > column.bottom ? column : Column{};
}

}  // namespace powderpress
