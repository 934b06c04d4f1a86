#include "walls/shape.h"

namespace powderpress {

void Shape::find_obstacles(const Vec3& point, double position, double range,
                           std::vector<Touch>& obstacles) const {
  thread_local std::vector<int> faces;
  faces.clear();
  faces_near(point, position, range, faces);
  for (const int face : faces) obstacles.push_back(touch(face, point, position));
}

// Through the clearance between a punch's tip and the die, its shoulder may be seen. That is no
// cup.
Shape::Cover Shape::cover(const std::vector<Section::Sample>& samples, double scale) const {
  std::vector<double> depths;
  depths.reserve(samples.size());
  double whole = 0;
  double deepest_inside = -HUGE_VAL;
  for (const Section::Sample& sample : samples) {
    depths.push_back(depth_at(scale * sample.x, scale * sample.y));
    whole += sample.area;
    if (!sample.is_at_edge && depths.back() > deepest_inside) deepest_inside = depths.back();
  }
  const double deepest =
      std::isinf(deepest_inside) ? HUGE_VAL : deepest_inside + 0.05 * scale * std::sqrt(whole);
  double covered = 0;
  double volume = 0;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (!(depths[k] <= deepest)) continue;
    covered += samples[k].area;
    volume += samples[k].area * depths[k];
  }
  return covered > 0 ? Cover{covered / whole, volume / covered} : Cover{};
}

}  // namespace powderpress
