#pragma once

#include <algorithm>

#include "support/vec3.h"

namespace powderpress {

/// The smallest block along the axes that holds some points.
struct Bounds {
  Vec3 low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Vec3 high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void include(const Vec3& point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
  }

  Vec3 centre() const { return 0.5 * (low + high); }
  Vec3 sides() const { return high - low; }

  int longest_axis() const {
    const Vec3 side = sides();
    return side.x >= std::max(side.y, side.z) ? 0 : (side.y >= side.z ? 1 : 2);
  }

  double longest_side() const { return sides()[longest_axis()]; }

  double middle_side() const {
    const Vec3 side = sides();
    return std::clamp(side.z, std::min(side.x, side.y), std::max(side.x, side.y));
  }
};

}  // namespace powderpress
