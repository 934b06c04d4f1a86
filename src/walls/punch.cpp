#include "walls/punch.h"

#include <algorithm>

#include "support/range.h"

namespace powderpress {

Touch Plane::touch(int /*face*/, const Vec3& point, double position) const {
  const double facing = side_.facing;
  return {facing * (point[side_.axis] - position), facing * Vec3::unit(side_.axis), 0, facing};
}

ConcavePunch::ConcavePunch(int facing, double radius, double depth)
    : Plane({2, facing}),
      depth_(depth),
      sphere_radius_((radius * radius + depth * depth) / (2 * depth)) {
  kPositive.check("the cup's radius", radius);
  kPositive.up_to(radius / 2).check("the cup's depth", depth);
}

Touch ConcavePunch::touch(int /*face*/, const Vec3& point, double position) const {
  const double facing = side().facing;
  Vec3 to_centre = Vec3{0, 0, position + facing * (sphere_radius_ - depth_)} - point;
  if (facing * to_centre.z < 0) to_centre.z = 0;  // the far half of the sphere is not there
  const double offset = norm(to_centre);
  if (offset == 0) return {sphere_radius_, {0, 0, facing}, 0, facing};
  const Vec3 normal = (1 / offset) * to_centre;
  return {sphere_radius_ - offset, normal, 1 / offset, normal.z};
}

double ConcavePunch::cup_volume(double die_radius) const {
  // The cap that the die cuts from the sphere, and the cylinder from there to the rim's plane.
  const double r = std::min(die_radius, sphere_radius_);
  const double height =
      r * r / (sphere_radius_ + std::sqrt(sphere_radius_ * sphere_radius_ - r * r));
  return kPi * height * (3 * r * r + height * height) / 6 + kPi * r * r * (depth_ - height);
}

double ConcavePunch::depth_at(double x, double y) const {
  const double above_centre2 = sphere_radius_ * sphere_radius_ - x * x - y * y;
  return above_centre2 >= 0 ? depth_ - sphere_radius_ + std::sqrt(above_centre2) : NAN;
}

BevelledPunch::BevelledPunch(int facing, double radius, double width, double depth)
    : Plane({2, facing}),
      radius_(kPositive.check("the bevel's radius", radius)),
      width_(kPositive.up_to(radius).check("the bevel's width", width)),
      depth_(kPositive.check("the bevel's depth", depth)) {}

Touch BevelledPunch::touch(int face, const Vec3& point, double position) const {
  const double facing = side().facing;
  if (face == 0) return Plane::touch(0, point, position - facing * depth_);
  const Radial radial(point);
  const double slant = std::sqrt(width_ * width_ + depth_ * depth_);
  const double sine = depth_ / slant;
  const double cosine = width_ / slant;
  const Vec3 normal = Vec3{0, 0, facing * cosine} - sine * radial.outward;
  return {sine * (radius_ - radial.distance) + cosine * facing * (point.z - position), normal,
          sine / std::max(radial.distance, width_), normal.z};
}

double BevelledPunch::cup_volume(double die_radius) const {
  // The frustum that the die cuts from the cone, and the cylinder from there to the rim's plane.
  const double flat = radius_ - width_;
  const double height = std::max(0.0, die_radius - flat) * depth_ / width_;
  return kPi * height * (flat * flat + flat * die_radius + die_radius * die_radius) / 3 +
         kPi * die_radius * die_radius * (depth_ - height);
}

double BevelledPunch::depth_at(double x, double y) const {
  return depth_ * std::min(1.0, (radius_ - std::sqrt(x * x + y * y)) / width_);
}

}  // namespace powderpress
