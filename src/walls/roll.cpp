#include "walls/roll.h"

#include <stdexcept>

#include "support/range.h"

namespace powderpress {

Roll::Roll(Side side, double radius)
    : side_(side), radius_(kPositive.check("the roll's radius", radius)) {
  if (side.axis != 0 && side.axis != 2)
    throw std::invalid_argument("a roll must press across x or z");
}

Vec3 Roll::origin(double position) const {
  return (position - side_.facing * radius_) * Vec3::unit(side_.axis);
}

Touch Roll::touch(int /*face*/, const Vec3& point, double position) const {
  const Vec3 outward = tangential(point - origin(position), Vec3::unit(1));
  const double distance = norm(outward);
  const Vec3 normal =
      distance > 0 ? (1 / distance) * outward : side_.facing * Vec3::unit(side_.axis);
  return {distance - radius_, normal, 0, normal[side_.axis]};
}

}  // namespace powderpress
