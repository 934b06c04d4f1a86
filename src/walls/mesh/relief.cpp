#include "walls/mesh/relief.h"

#include <algorithm>

#include "walls/shape.h"

namespace powderpress {

Relief::Relief(const Mesh& mesh, int facing, int axis)
    : low_(tangential(ending_with(axis, mesh.bounds().low), Vec3::unit(2))),
      depths_(static_cast<std::size_t>(kCells) * kCells, NAN) {
  const Vec3 sides = ending_with(axis, mesh.bounds().sides());
  per_length_ = {kCells / sides.x, kCells / sides.y, -1.0 * facing};
  const auto in_cells = [&](const Vec3& point) {
    return scaled(per_length_, ending_with(axis, point) - low_);
  };
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    if (std::abs(mesh.normal(facet)[axis]) < 1e-6) continue;
    Triangle triangle = mesh.triangle(facet);
    for (Vec3& corner : triangle) {
      corner = in_cells(corner);
      least_depth_ = std::min(least_depth_, corner.z);
    }
    draw(triangle);
    // The back of a body must not show through a crack in its face.
    for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
      if (!mesh.is_seam(edge) || mesh.is_welded(edge)) continue;
      const Vec3 start = mesh.vertex(mesh.start_of(edge));
      const Vec3 end = mesh.vertex(mesh.end_of(edge));
      const Vec3 over = -mesh.crack() * mesh.inward(edge);
      draw({in_cells(start), in_cells(end), in_cells(end + over)});
      draw({in_cells(start), in_cells(end + over), in_cells(start + over)});
    }
  }
}

/// Enters the triangle at the centres of the cells that it covers, row by row.
void Relief::draw(const Triangle& triangle) {
  const auto first_centre_from = [](double place) {
    return std::clamp(static_cast<int>(std::ceil(place - 0.5)), 0, kCells);
  };
  const auto [lowest, highest] = std::minmax({triangle[0].y, triangle[1].y, triangle[2].y});
  for (int row = first_centre_from(lowest); row < first_centre_from(highest); ++row) {
    const double y = row + 0.5;
    Vec3 left{HUGE_VAL, 0, 0};
    Vec3 right{-HUGE_VAL, 0, 0};
    for (int k = 0; k < 3; ++k) {
      // In one order, so that the facet across the edge finds the very same point.
      const auto [from, to] = std::minmax(triangle[k], triangle[next_corner(k)],
                                          [](const Vec3& a, const Vec3& b) { return a.y < b.y; });
      if (y < from.y || y >= to.y) continue;
      const Vec3 crossing = from + ((y - from.y) / (to.y - from.y)) * (to - from);
      if (crossing.x < left.x) left = crossing;
      if (crossing.x > right.x) right = crossing;
    }
    if (!(right.x > left.x)) continue;
    for (int cell = first_centre_from(left.x); cell < first_centre_from(right.x); ++cell) {
      const double depth = left.z + (cell + 0.5 - left.x) / (right.x - left.x) * (right.z - left.z);
      float& known = depths_[row * kCells + cell];
      known = std::fmin(known, static_cast<float>(depth));
    }
  }
}

double Relief::depth_at(double x, double y) const {
  const Vec3 place = scaled(per_length_, Vec3{x, y, 0} - low_);
  if (!(place.x >= 0 && place.x < kCells && place.y >= 0 && place.y < kCells)) return NAN;
  return depths_[static_cast<int>(place.y) * kCells + static_cast<int>(place.x)];
}

}  // namespace powderpress
