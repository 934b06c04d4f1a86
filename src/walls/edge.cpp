#include "walls/edge.h"

#include <array>

namespace powderpress {
namespace {

/// The tangent planes of two or three surfaces. Two are completed by the plane across their edge
/// through the point, which changes no solution.
class TangentPlanes {
 public:
  TangentPlanes(const std::vector<Surface>& surfaces, const Vec3& place, const Vec3& point) {
    std::array<Vec3, 3> normals;
    for (std::size_t k = 0; k < surfaces.size(); ++k) {
      const Touch touch = surfaces[k](place);
      normals[k] = touch.normal;
      heights_[k] = touch.distance + dot(touch.normal, point - place);
    }
    if (surfaces.size() == 2) normals[2] = cross(normals[0], normals[1]);
    volume_ = dot(normals[0], cross(normals[1], normals[2]));
    for (int k = 0; k < 3; ++k) duals_[k] = cross(normals[(k + 1) % 3], normals[(k + 2) % 3]);
  }

  bool meet() const { return std::abs(volume_) > 1e-8; }

  /// The vector that rises by the given heights over the planes.
  Vec3 rising_by(const std::array<double, 3>& heights) const {
    return (1 / volume_) *
           (heights[0] * duals_[0] + heights[1] * duals_[1] + heights[2] * duals_[2]);
  }

  /// From where the planes meet to the point.
  Vec3 offset() const { return rising_by(heights_); }

  /// The coefficient of a plane's normal in offset(). The solid presses with it, if it is positive.
  double multiplier(std::size_t k) const { return dot(offset(), duals_[k]) / volume_; }

 private:
  std::array<double, 3> heights_{};  ///< of the point
  std::array<Vec3, 3> duals_;
  double volume_ = 0;
};

}  // namespace

std::optional<Edge> find_edge(const std::vector<Surface>& surfaces, const Vec3& point,
                              double hair) {
  constexpr int kMostIterations = 30;
  Vec3 place = point;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const TangentPlanes planes(surfaces, place, point);
    if (!planes.meet()) break;
    const Vec3 offset = planes.offset();
    const double change = norm(point - offset - place);
    place = point - offset;
    if (change > 2 * hair) continue;

    const double distance = norm(offset);
    const Vec3 normal = distance > 0 ? (1 / distance) * offset : surfaces[0](place).normal;
    Edge edge{{distance, normal, 0, 0},
              true,
              place - planes.rising_by({hair, hair, surfaces.size() == 3 ? hair : 0})};
    // The slack leaves no gap between an edge and its faces.
    for (std::size_t k = 0; k < surfaces.size(); ++k)
      edge.is_nearest &= planes.multiplier(k) > -4 * hair;
    return edge;
  }
  return std::nullopt;
}

}  // namespace powderpress
