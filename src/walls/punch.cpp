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
  if (face == kFlat) return Plane::touch(0, point, position - side().facing * depth_);
  return face == kCone ? touch_cone(point, position) : touch_rounded(point, position, 0);
}

// In a crease of angle a, the two faces cut (2/3) a c^3 more from a sphere than one would, where c
// is the radius of a cap. A fillet does as much if its axis is 1.7 c / a beyond the sphere's
// centre. In a closed cell, c and the distance from the wall are both about 0.7 radii.
Touch BevelledPunch::touch_sphere(int face, const Vec3& centre, double position,
                                  const Probe& probe) const {
  if (face != kRounded) return touch(face, centre, position);
  return touch_rounded(centre, position, 0.7 * probe.radius * (1 + 1.7 / sine_));
}

void BevelledPunch::faces_near_cell(const Vec3& centre, double position, double range,
                                    std::vector<int>& faces) const {
  if (cosine_ < kSharpCosine) return faces_near(centre, position, range, faces);
  if (touch_sphere(kRounded, centre, position, {range, range}).distance < range)
    faces.push_back(kRounded);
}

// A particle keeps its flat when its material is given pores, or loses them.
void BevelledPunch::faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const {
  const Face under = Radial(point).distance > radius_ - width_ ? kCone : kFlat;
  if (face == kRounded) faces.push_back(under);
  if (face == under) faces.push_back(kRounded);
}

Touch BevelledPunch::touch_cone(const Vec3& point, double position) const {
  const double facing = side().facing;
  const Radial radial(point);
  const Vec3 normal = Vec3{0, 0, facing * cosine_} - sine_ * radial.outward;
  return {sine_ * (radius_ - radial.distance) + cosine_ * facing * (point.z - position), normal,
          sine_ / std::max(radial.distance, width_), normal.z};
}

Touch BevelledPunch::touch_rounded(const Vec3& point, double position, double fillet) const {
  const Touch flat = touch(kFlat, point, position);
  const Radial radial(point);
  // From the point to the fillet's axis: towards the punch's axis, and away from its flat.
  const double inward = radial.distance - (radius_ - width_ - fillet * sine_ / (1 + cosine_));
  const double ahead = fillet - flat.distance;
  if (!(inward > 0 && inward * cosine_ < ahead * sine_)) {
    const Touch cone = touch_cone(point, position);
    return cone.distance < flat.distance ? cone : flat;
  }
  const double offset = std::sqrt(inward * inward + ahead * ahead);
  const Vec3 normal = (1 / offset) * (ahead * flat.normal - inward * radial.outward);
  return {flat.distance - inward * inward / (ahead + offset), normal, 1 / offset, normal.z};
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
