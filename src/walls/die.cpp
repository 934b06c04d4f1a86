#include "walls/die.h"

#include <algorithm>

namespace powderpress {

Touch Die::touch(int /*face*/, const Vec3& point, double radius) const {
  const Radial radial(point);
  const double inside = radius - radial.distance;
  const double above = point.z - top_;
  const double hoop_curvature = 1 / std::max(radial.distance, radius / 2);
  if (inside > 0 && above > 0) {  // nearest to the edge
    const double distance = std::sqrt(inside * inside + above * above);
    const double inward = inside / distance;
    return {distance, Vec3{0, 0, above / distance} - inward * radial.outward,
            inward * hoop_curvature, -inward};
  }
  if (above > inside) return {above, Vec3::unit(2), 0, 0};
  return {inside, -radial.outward, hoop_curvature, -1};
}

}  // namespace powderpress
