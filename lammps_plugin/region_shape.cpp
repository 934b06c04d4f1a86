#include "region_shape.h"

#include <algorithm>

namespace powderpress {
namespace {

using RegionContact = LAMMPS_NS::Region::Contact;

Vec3 from_surface(const RegionContact& contact) {
  return {contact.delx, contact.dely, contact.delz};
}

}  // namespace

int RegionShape::look_from(const Vec3& point, double range) const {
  return region_.surface(point.x, point.y, point.z, range);
}

bool RegionShape::is_clearly_inside(const Vec3& point) const {
  return region_.match(point.x, point.y, point.z) != 0 && look_from(point, hair_ / 8) == 0;
}

/// The surface counts as inside.
Vec3 RegionShape::nearest_inside(const Vec3& point) const {
  constexpr double kEverywhere = 1e10;
  region_.interior ^= 1;
  const int count = look_from(point, kEverywhere * range_);
  region_.interior ^= 1;
  if (count == 0) return point;
  const auto is_nearer = [](const RegionContact& a, const RegionContact& b) { return a.r < b.r; };
  return point -
         from_surface(*std::min_element(region_.contact, region_.contact + count, is_nearer));
}

std::optional<Vec3> RegionShape::viewpoint(const Vec3& point) const {
  if (is_clearly_inside(point)) return point;
  const Vec3 base = nearest_inside(point);
  for (const double x : {0.0, -hair_, hair_}) {
    for (const double y : {0.0, -hair_, hair_}) {
      for (const double z : {0.0, -hair_, hair_}) {
        if (const Vec3 beside = base + Vec3{x, y, z}; is_clearly_inside(beside)) return beside;
      }
    }
  }
  return std::nullopt;
}

Touch RegionShape::touch(int face, const Vec3& point, double /*position*/) const {
  const std::optional<Vec3> eye = viewpoint(point);
  const Touch out_of_sight{range_, Vec3::unit(2), 0, 0};
  if (!eye) return out_of_sight;
  const int count = look_from(*eye, range_);
  for (int c = 0; c < count; ++c) {
    const RegionContact& contact = region_.contact[c];
    if (contact.iwall != face) continue;
    const Vec3 normal = (1 / contact.r) * from_surface(contact);
    // A concave surface has a negative radius, which for a cylinder LAMMPS gives doubled.
    const double concavity = contact.radius < 0 ? -2 / contact.radius : 0;
    return {contact.r + dot(normal, point - *eye), normal, concavity, 0};
  }
  return out_of_sight;
}

void RegionShape::faces_near(const Vec3& point, double /*position*/, double range,
                             std::vector<int>& faces) const {
  const std::optional<Vec3> eye = viewpoint(point);
  const int count = eye ? look_from(*eye, range) : 0;
  for (int c = 0; c < count; ++c) faces.push_back(region_.contact[c].iwall);
}

Vec3 RegionShape::origin(double /*position*/) const {
  return region_.moveflag != 0 ? Vec3{region_.dx, region_.dy, region_.dz} : Vec3{};
}

}  // namespace powderpress
