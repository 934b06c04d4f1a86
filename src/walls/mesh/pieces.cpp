#include "walls/mesh/pieces.h"

#include <algorithm>

namespace powderpress {

Polygon polygon_of(const Triangle& triangle) { return {triangle.begin(), triangle.end()}; }

double width_of(const Polygon& polygon) {
  Vec3 twice_area;
  double perimeter = 0;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec3& next = polygon[(k + 1) % polygon.size()];
    twice_area += cross(polygon[k] - polygon[0], next - polygon[0]);
    perimeter += norm(next - polygon[k]);
  }
  return norm(twice_area) / perimeter;
}

Halves halves_of(const Polygon& polygon, const Vec3& origin, const Vec3& normal, double slack) {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const Vec3& corner : polygon) {
    lowest = std::min(lowest, dot(corner - origin, normal));
    highest = std::max(highest, dot(corner - origin, normal));
  }
  if (lowest >= -slack || highest <= slack)
    return lowest + highest > 0 ? Halves{{}, polygon} : Halves{polygon, {}};

  const auto height_of = [&](const Vec3& corner) {
    const double height = dot(corner - origin, normal);
    return std::abs(height) < slack / 8 ? 0 : height;
  };
  Halves halves;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec3& next = polygon[(k + 1) % polygon.size()];
    const double from = height_of(polygon[k]);
    const double to = height_of(next);
    if (from <= 0) halves.behind.push_back(polygon[k]);
    if (from >= 0) halves.ahead.push_back(polygon[k]);
    if (from * to >= 0) continue;
    halves.behind.push_back(polygon[k] + (from / (from - to)) * (next - polygon[k]));
    halves.ahead.push_back(halves.behind.back());
  }
  return halves;
}

void Pieces::add(const Polygon& polygon, int parent, bool is_trusted) {
  for (std::size_t k = 2; k < polygon.size(); ++k) {
    triangles_.push_back({polygon[0], polygon[k - 1], polygon[k]});
    parents_.push_back(parent);
    is_trusted_.push_back(is_trusted);
  }
}

}  // namespace powderpress
