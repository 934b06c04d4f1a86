#include "walls/shape.h"

namespace powderpress {

void Shape::find_obstacles(const Vec3& point, double position, double range,
                           std::vector<Touch>& obstacles) const {
  thread_local std::vector<int> faces;
  faces.clear();
  faces_near(point, position, range, faces);
  for (const int face : faces) obstacles.push_back(touch(face, point, position));
}

Shape::Cover Shape::cover(const std::vector<Section::Sample>& samples, double scale) const {
  double whole = 0;
  double covered = 0;
  double volume = 0;
  for (const auto& [x, y, area] : samples) {
    const double depth = depth_at(scale * x, scale * y);
    whole += area;
    if (std::isnan(depth)) continue;
    covered += area;
    volume += area * depth;
  }
  return covered > 0 ? Cover{covered / whole, volume / covered} : Cover{};
}

}  // namespace powderpress
