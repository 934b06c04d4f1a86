#pragma once

#include <vector>

#include "support/vec3.h"

namespace powderpress {

/// The points x with normal . x >= -clearance.
struct HalfSpace {
  Vec3 normal;
  double clearance;
};

/// The point nearest to `target` that lies in all the half-spaces, or the origin if there is none.
Vec3 nearest_point(const Vec3& target, const std::vector<HalfSpace>& half_spaces);

}  // namespace powderpress
