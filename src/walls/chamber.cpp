#include "walls/chamber.h"

#include <algorithm>

namespace powderpress {
namespace {

constexpr Side kDie{Side::kRadial, -1};
constexpr Side kLower{2, 1};
constexpr Side kUpper{2, -1};

std::optional<double> product(std::optional<double> first, std::optional<double> second) {
  if (first && second) return *first * *second;
  return std::nullopt;
}

}  // namespace

Chamber::Chamber(const std::vector<Wall>& walls, const Vec3& periods) : periods_(periods) {
  for (std::size_t w = 0; w < walls.size(); ++w) {
    const Wall& wall = walls[w];
    const Side side = wall.shape->side();
    Bound& bound = bounds_[slot(side)];
    if (bound.wall == kAbsent || side.facing * (wall.position - bound.position) > 0) {
      bound = {static_cast<int>(w), wall.position, wall.shape};
    }
  }
}

std::optional<double> Chamber::length(int axis) const {
  const Bound& low = bounds_[slot({axis, 1})];
  const Bound& high = bounds_[slot({axis, -1})];
  if (low.shape && high.shape) return high.position - low.position;
  if (!low.shape && !high.shape && periods_[axis] > 0) return periods_[axis];
  return std::nullopt;
}

std::optional<double> Chamber::die_radius() const {
  const Bound& die = bounds_[slot(kDie)];
  return die.shape ? std::optional(die.position) : std::nullopt;
}

std::optional<double> Chamber::volume() const {
  std::optional<double> volume = product(area(kUpper), length(2));
  const std::optional<double> radius = die_radius();
  if (!volume || !radius) return volume;
  for (const Side side : {kLower, kUpper}) {
    if (const auto& punch = bounds_[slot(side)].shape) *volume += punch->cup_volume(*radius);
  }
  return volume;
}

std::optional<double> Chamber::area(Side side) const {
  if (side.axis == Side::kNone) return std::nullopt;
  if (side.axis == Side::kRadial) return die_area();
  const std::optional<double> radius = die_radius();
  if (side.axis == 2 && radius) return kPi * *radius * *radius;
  return product(length((side.axis + 1) % 3), length((side.axis + 2) % 3));
}

std::optional<double> Chamber::die_area() const {
  const Bound& die = bounds_[slot(kDie)];
  const Bound& lower = bounds_[slot(kLower)];
  std::optional<double> height = length(2);
  if (!die.shape || !height) return std::nullopt;
  if (lower.shape) height = std::max(0.0, std::min(*height, die.shape->top() - lower.position));
  return 2 * kPi * die.position * *height;
}

}  // namespace powderpress
