#include "walls/periodic.h"

#include <algorithm>
#include <utility>

namespace powderpress {

Vec3 RepeatingCell::fractions_of(const Vec3& point) const {
  const Vec3 offset = point - corner;
  const double z = offset.z / edges[2].z;
  const double y = (offset.y - z * edges[2].y) / edges[1].y;
  return {(offset.x - y * edges[1].x - z * edges[2].x) / edges[0].x, y, z};
}

Vec3 RepeatingCell::wrapped(const Vec3& point) const {
  const Vec3 fractions = fractions_of(point);
  Vec3 inside = point;
  for (int axis = 0; axis < 3; ++axis) {
    if (repeats[axis]) inside -= std::floor(fractions[axis]) * edges[axis];
  }
  return inside;
}

PeriodicShape::PeriodicShape(std::shared_ptr<const Shape> shape, const RepeatingCell& cell)
    : shape_(std::move(shape)), cell_(cell) {}

template <class Visit>
void PeriodicShape::for_each_crossing(const Vec3& point, double range, Visit visit) const {
  constexpr double kJustInside = 1e-6;
  const Vec3 fractions = cell_.fractions_of(point);
  std::vector<Vec3> places;
  for (int axis = 0; axis < 3; ++axis) {
    const double to_boundary = std::min(fractions[axis], 1 - fractions[axis]);
    if (!cell_.repeats[axis] || to_boundary * cell_.edges[axis][axis] > range) continue;
    const double other_side = fractions[axis] < 0.5 ? 1 - kJustInside : kJustInside;
    const Vec3 move = (other_side - fractions[axis]) * cell_.edges[axis];
    for (std::size_t k = places.size(); k > 0; --k) places.push_back(places[k - 1] + move);
    places.push_back(point + move);
  }
  std::for_each(places.begin(), places.end(), visit);
}

void PeriodicShape::faces_near(const Vec3& point, double position, double range,
                               std::vector<int>& faces) const {
  position_ = position;
  range_ = std::max(range_, range);
  const Vec3 inside = cell_.wrapped(point);
  shape_->faces_near(inside, position, range, faces);
  for_each_crossing(inside, range, [&](const Vec3& place) {
    std::vector<int> beyond;
    shape_->faces_near(place, position, range, beyond);
    for (const int face : beyond) {
      if (std::find(faces.begin(), faces.end(), face) == faces.end()) faces.push_back(face);
    }
  });
}

// Over the boundary, a face adjoins those that lie in the same plane.
void PeriodicShape::faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const {
  constexpr double kLeastCosine = 0.7;
  const Vec3 inside = cell_.wrapped(point);
  shape_->faces_adjoining(face, inside, faces);
  std::vector<std::pair<int, Touch>> near;
  const auto look_from = [&](const Vec3& place) {
    std::vector<int> seen;
    shape_->faces_near(place, position_, range_, seen);
    for (const int each : seen) {
      const Touch touch = shape_->touch(each, place, position_);
      if (touch.distance < range_) near.emplace_back(each, touch);
    }
  };
  for_each_crossing(inside, range_, look_from);
  if (near.empty()) return;
  const std::size_t beyond = near.size();
  look_from(inside);
  for (std::size_t b = 0; b < beyond; ++b) {
    for (std::size_t h = beyond; h < near.size(); ++h) {
      if (dot(near[b].second.normal, near[h].second.normal) < kLeastCosine) continue;
      if (near[h].first == face) faces.push_back(near[b].first);
      if (near[b].first == face) faces.push_back(near[h].first);
    }
  }
}

}  // namespace powderpress
