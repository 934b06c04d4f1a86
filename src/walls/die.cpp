#include "walls/die.h"

#include <algorithm>

namespace powderpress {

Touch Die::touch(int /*face*/, const Vec3& point, double radius) const {
  const Radial radial(point);
  const double inside = radius - radial.distance;
  const double above = point.z - top_;
  if (inside > 0 && above > 0) {  // nearest to the edge
    const double distance = std::sqrt(inside * inside + above * above);
    return {distance, (1 / distance) * (Vec3{0, 0, above} - inside * radial.outward), 0,
            -inside / distance};
  }
  if (above > inside) return {above, Vec3::unit(2), 0, 0};
  return {inside, -radial.outward, 1 / std::max(radial.distance, radius / 2), -1};
}

}  // namespace powderpress
