#include "region_shape.h"

#include <algorithm>

namespace powderpress {
namespace {

using RegionContact = LAMMPS_NS::Region::Contact;

Vec3 from_surface(const RegionContact& contact) {
  return (1 / std::max(contact.r, 1e-100)) * Vec3{contact.delx, contact.dely, contact.delz};
}

}  // namespace

bool RegionShape::holds(const Vec3& point) const {
  return region_.match(point.x, point.y, point.z) != 0;
}

Touch RegionShape::touch(int face, const Vec3& point, double /*position*/) const {
  if (!holds(point)) return face == kWayBack ? way_back(point) : out_of_sight();
  const int count = region_.surface(point.x, point.y, point.z, range_);
  for (int c = 0; c < count; ++c) {
    const RegionContact& contact = region_.contact[c];
    if (contact.iwall != face) continue;
    // A concave surface has a negative radius, which for a cylinder LAMMPS gives doubled.
    return {contact.r, from_surface(contact), contact.radius < 0 ? -2 / contact.radius : 0, 0};
  }
  return out_of_sight();
}

Touch RegionShape::way_back(const Vec3& point) const {
  constexpr double kEverywhere = 1e10;
  region_.interior ^= 1;
  const int count = region_.surface(point.x, point.y, point.z, kEverywhere * range_);
  region_.interior ^= 1;
  if (count == 0) return out_of_sight();
  const RegionContact& nearest =
      *std::min_element(region_.contact, region_.contact + count,
                        [](const RegionContact& a, const RegionContact& b) { return a.r < b.r; });
  return {-nearest.r, -from_surface(nearest), 0, 0};
}

void RegionShape::faces_near(const Vec3& point, double /*position*/, double range,
                             std::vector<int>& faces) const {
  if (!holds(point)) {
    faces.push_back(kWayBack);
    return;
  }
  const int count = region_.surface(point.x, point.y, point.z, range);
  bool may_cross = false;
  for (int c = 0; c < count; ++c) {
    faces.push_back(region_.contact[c].iwall);
    may_cross |= region_.contact[c].r < range / 2;
  }
  if (may_cross) faces.push_back(kWayBack);
}

Vec3 RegionShape::origin(double /*position*/) const {
  return region_.moveflag != 0 ? Vec3{region_.dx, region_.dy, region_.dz} : Vec3{};
}

}  // namespace powderpress
