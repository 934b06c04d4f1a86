#pragma once

#include <algorithm>
#include <array>

#include "support/vec3.h"

namespace powderpress {

/// Edge k runs from corner k to the next. The front is where they run anticlockwise.
using Triangle = std::array<Vec3, 3>;

inline int next_corner(int corner) { return corner == 2 ? 0 : corner + 1; }

/// Towards the front, and as long as the triangle is large.
inline Vec3 area_vector(const Triangle& triangle) {
  return 0.5 * cross(triangle[1] - triangle[0], triangle[2] - triangle[0]);
}

inline Vec3 centroid(const Triangle& triangle) {
  return (1.0 / 3) * (triangle[0] + triangle[1] + triangle[2]);
}

inline Vec3 longest_edge(const Triangle& triangle) {
  const auto is_shorter = [](const Vec3& a, const Vec3& b) {
    return squared_norm(a) < squared_norm(b);
  };
  return std::max({triangle[1] - triangle[0], triangle[2] - triangle[1], triangle[0] - triangle[2]},
                  is_shorter);
}

inline double least_height(const Triangle& triangle) {
  return 2 * std::sqrt(squared_norm(area_vector(triangle)) / squared_norm(longest_edge(triangle)));
}

inline double distance_to_segment(const Vec3& point, const Vec3& from, const Vec3& to) {
  const double share = std::clamp(dot(point - from, to - from) / squared_norm(to - from), 0.0, 1.0);
  return norm(point - from - share * (to - from));
}

/// The place on a facet that is nearest to some point.
struct Foot {
  enum Kind { kInside, kEdge, kCorner };

  Vec3 offset;  ///< from there to the point
  double distance2 = HUGE_VAL;
  int facet = -1;
  Kind kind = kInside;
  int which = 0;  ///< edge or corner

  explicit operator bool() const { return facet >= 0; }
  double distance() const { return std::sqrt(distance2); }
  Vec3 direction() const { return (1 / distance()) * offset; }
};

/// `normal` is the unit normal on either side. The foot's facet is left to the caller.
inline Foot foot_on(const Triangle& triangle, const Vec3& normal, const Vec3& point) {
  const Vec3 front = area_vector(triangle);
  Foot foot;
  for (int k = 0; k < 3; ++k) {
    const Vec3 edge = triangle[next_corner(k)] - triangle[k];
    const Vec3 from_corner = point - triangle[k];
    if (dot(cross(edge, from_corner), front) >= 0) continue;
    const double along = std::clamp(dot(from_corner, edge) / squared_norm(edge), 0.0, 1.0);
    const Vec3 offset = from_corner - along * edge;
    if (squared_norm(offset) >= foot.distance2) continue;
    foot = {offset, squared_norm(offset), -1, along > 0 && along < 1 ? Foot::kEdge : Foot::kCorner,
            along < 1 ? k : next_corner(k)};
  }
  if (foot.kind != Foot::kInside) return foot;
  const double height = dot(point - triangle[0], normal);
  return {height * normal, height * height};
}

}  // namespace powderpress
