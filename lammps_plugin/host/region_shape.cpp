#include "host/region_shape.h"

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "domain.h"
#include "host/atom_access.h"

namespace powderpress {
namespace {

using RegionContact = LAMMPS_NS::Region::Contact;

Vec3 from_surface(const RegionContact& contact) {
  return {contact.delx, contact.dely, contact.delz};
}

/// LAMMPS keeps the axis of a rotation protected.
struct RegionAxis : LAMMPS_NS::Region {
  static Spin of(const Region& region) {
    return {vec3(region.*&RegionAxis::runit), 0, vec3(region.*&RegionAxis::point)};
  }
};

}  // namespace

Spin axis_of(const LAMMPS_NS::Region& region) {
  return region.rotateflag != 0 ? RegionAxis::of(region) : Spin{};
}

/// Gives LAMMPS's region the shape's pose and side for as long as it lives.
class RegionShape::Query {
 public:
  explicit Query(const RegionShape& shape)
      : shape_(shape),
        region_(find(shape)),
        own_pose_(RegionPose::of(region_)),
        own_side_(std::exchange(region_.interior, shape.powder_is_inside_ ? 1 : 0)) {
    put_in(shape.pose_);
  }

  Query(const Query&) = delete;
  Query& operator=(const Query&) = delete;

  ~Query() {
    put_in(own_pose_);
    region_.interior = own_side_;
  }

  const LAMMPS_NS::Region& region() const { return region_; }

  bool admits(const Vec3& point) const { return region_.match(point.x, point.y, point.z) != 0; }

  /// Finds the contacts within range, and returns their number.
  int look_from(const Vec3& point, double range) const {
    int count = region_.surface(point.x, point.y, point.z, range);
    if (count > 0 || region_.interior == 0 || std::string_view(region_.style) != "ellipsoid")
      return count;
    // LAMMPS may miss an ellipsoid's inside over a range that is longer than a semi-axis.
    range = std::min(range, norm(vec3(shape_.lmp_->domain->prd)));
    for (int halvings = 0; count == 0 && halvings < 8; ++halvings)
      count = region_.surface(point.x, point.y, point.z, range /= 2);
    return count;
  }

  const RegionContact& contact(int c) const { return region_.contact[c]; }

  std::optional<Vec3> viewpoint(const Vec3& point) const {
    if (is_clearly_inside(point)) return point;
    const Vec3 base = nearest_inside(point);
    const double hair = shape_.hair_;
    for (const double x : {0.0, -hair, hair}) {
      for (const double y : {0.0, -hair, hair}) {
        for (const double z : {0.0, -hair, hair}) {
          if (const Vec3 beside = base + Vec3{x, y, z}; is_clearly_inside(beside)) return beside;
        }
      }
    }
    return reflect_into_wedge(base + hair * Vec3{0.5, 0.6, 0.7});
  }

  /// A face's tangent plane, as seen from an eye that is clearly inside.
  std::optional<Touch> see(int face, const Vec3& eye, const Vec3& point) const {
    const int count = look_from(eye, shape_.range_);
    for (int c = 0; c < count; ++c) {
      const RegionContact& seen = contact(c);
      if (seen.iwall != face) continue;
      const Vec3 normal = (1 / seen.r) * from_surface(seen);
      // A concave surface has a negative radius, which for a cylinder LAMMPS gives doubled.
      const double concavity = seen.radius < 0 ? -2 / seen.radius : 0;
      return Touch{seen.r + dot(normal, point - eye), normal, concavity, 0};
    }
    return std::nullopt;
  }

  /// LAMMPS ends a cone's side at its rims, and gives an eye that is past the narrow end the
  /// direction of that rim. The side itself is seen from just over the rim.
  Vec3 eye_for(int face, const Vec3& eye) const {
    constexpr int kSideOfCone = 2;
    if (face != kSideOfCone || std::string_view(region_.style) != "cone") return eye;
    const std::optional<Touch> side = see(face, eye, eye);
    for (int cap = 0; side && cap < kSideOfCone; ++cap) {
      const Vec3 foot = eye - side->distance * side->normal;
      const std::optional<Touch> end = see(cap, eye, foot);
      if (!end || end->distance > shape_.hair_) continue;
      const Vec3 over_rim = foot + 100 * shape_.hair_ * end->normal;
      if (is_clearly_inside(over_rim)) return over_rim;
    }
    return eye;
  }

  /// The surface counts as inside.
  Vec3 nearest_inside(const Vec3& point) const {
    constexpr double kEverywhere = 1e10;
    region_.interior ^= 1;
    const int count = look_from(point, kEverywhere * shape_.range_);
    region_.interior ^= 1;
    if (count == 0) return point;
    const auto is_nearer = [](const RegionContact& a, const RegionContact& b) { return a.r < b.r; };
    return point -
           from_surface(*std::min_element(region_.contact, region_.contact + count, is_nearer));
  }

 private:
  static LAMMPS_NS::Region& find(const RegionShape& shape) {
    LAMMPS_NS::Region* region = shape.lmp_->domain->get_region_by_id(shape.id_);
    if (region == nullptr)
      fail_alone(shape.lmp_, text("Region ", shape.id_, " of a wall/epb was deleted"));
    return *region;
  }

  void put_in(const RegionPose& pose) {
    region_.dx = pose.shift.x;
    region_.dy = pose.shift.y;
    region_.dz = pose.shift.z;
    region_.theta = pose.angle;
  }

  bool is_clearly_inside(const Vec3& point) const {
    return admits(point) && look_from(point, shape_.hair_ / 8) == 0;
  }

  /// For a corner too sharp to hit by trying. Each step goes a hair past the mirror image.
  std::optional<Vec3> reflect_into_wedge(Vec3 eye) const {
    constexpr int kMostReflections = 200;
    for (int reflections = 0; reflections < kMostReflections; ++reflections) {
      if (is_clearly_inside(eye)) return eye;
      const bool is_inside = admits(eye);
      const Vec3 inward = is_inside ? from_surface(contact(0)) : nearest_inside(eye) - eye;
      if (!(norm(inward) > 0)) break;
      eye += ((is_inside ? 0 : 2) + shape_.hair_ / norm(inward)) * inward;
    }
    return std::nullopt;
  }

  const RegionShape& shape_;
  LAMMPS_NS::Region& region_;
  RegionPose own_pose_;
  int own_side_;
};

RegionShape::RegionShape(LAMMPS* lmp, std::string id, bool powder_is_inside, const RegionPose& pose,
                         double range)
    : lmp_(lmp),
      id_(std::move(id)),
      powder_is_inside_(powder_is_inside),
      pose_(pose),
      range_(range),
      hair_(hair(lmp)) {}

double RegionShape::hair(LAMMPS* lmp) { return 1e-8 * lmp->domain->xprd; }

Spin RegionShape::spin_of(int /*face*/) const {
  Spin spin = axis_of(Query(*this).region());
  spin.angle = pose_.turn;
  return spin;
}

bool RegionShape::admits(const Vec3& point) const { return Query(*this).admits(point); }

// A convex body's nearest place to a distant point is its extreme in that direction. LAMMPS's own
// bounds are missing for a region that is turned inside out, moves or changes shape.
Bounds RegionShape::extent() const {
  const double size = norm(vec3(lmp_->domain->prd));
  const RegionShape body(lmp_, id_, true, pose_, size);
  const Query query(body);
  const Vec3 off_any_axis = vec3(lmp_->domain->boxlo) + size * Vec3{0.113, 0.127, 0.131};
  const auto extreme = [&](int axis, int sign) {
    const Vec3 outward = sign * size * Vec3::unit(axis);
    const Vec3 rough = query.nearest_inside(off_any_axis + 1e5 * outward);
    if (!(norm(rough - off_any_axis) < 1e3 * size)) return sign * HUGE_VAL;
    const double exact = query.nearest_inside(rough + 1e-3 * outward)[axis];
    return std::abs(exact - rough[axis]) < 1e-4 * size ? exact : rough[axis];
  };
  return {{extreme(0, -1), extreme(1, -1), extreme(2, -1)},
          {extreme(0, 1), extreme(1, 1), extreme(2, 1)}};
}

bool RegionShape::has_surface_near(const Vec3& point) const {
  const Query query(*this);
  const std::optional<Vec3> eye = query.viewpoint(point);
  if (!eye) return false;
  const int count = query.look_from(*eye, HUGE_VAL);
  return count > 0 && !std::isnan(query.contact(0).r);
}

Touch RegionShape::touch(int face, const Vec3& point, double /*position*/) const {
  const Query query(*this);
  const std::optional<Vec3> eye = query.viewpoint(point);
  const std::optional<Touch> seen =
      eye ? query.see(face, query.eye_for(face, *eye), point) : std::nullopt;
  return seen.value_or(Touch{range_, Vec3::unit(2), 0, 0});  // out of sight
}

void RegionShape::faces_near(const Vec3& point, double /*position*/, double range,
                             std::vector<int>& faces) const {
  const Query query(*this);
  const std::optional<Vec3> eye = query.viewpoint(point);
  const int count = eye ? query.look_from(*eye, range) : 0;
  for (int c = 0; c < count; ++c) faces.push_back(query.contact(c).iwall);
}

}  // namespace powderpress
