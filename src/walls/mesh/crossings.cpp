#include "walls/mesh/crossings.h"

#include <algorithm>
#include <utility>

namespace powderpress {
namespace {

/// Whether a stretch of the line between two halves is a part of the crossing.
bool runs_between(const Halves& halves, const Crossing& crossing, double slack) {
  const double length = norm(crossing.to - crossing.from);
  double first = HUGE_VAL;
  double last = -HUGE_VAL;
  for (const Vec3& corner : halves.behind) {
    const auto is_same = [&](const Vec3& other) { return squared_norm(other - corner) == 0; };
    if (std::none_of(halves.ahead.begin(), halves.ahead.end(), is_same)) continue;
    const double along = dot(corner - crossing.from, crossing.to - crossing.from) / length;
    first = std::min(first, along);
    last = std::max(last, along);
  }
  return std::min(last, length) - std::max(first, 0.0) >
             std::min({slack, length / 2, (last - first) / 2}) &&
         last > first;
}

}  // namespace

std::optional<Crossing> crossing_of_facets(const Mesh& mesh, int facet, int other) {
  const Triangle corners = mesh.triangle(other);
  const Vec3 normal = mesh.normal(facet);
  std::array<double, 3> heights{};
  for (int k = 0; k < 3; ++k)
    heights[k] = dot(corners[k] - mesh.vertex(mesh.start_of(3 * facet)), normal);
  const auto [lowest, highest] = std::minmax({heights[0], heights[1], heights[2]});
  const bool is_parallel = std::abs(dot(normal, mesh.normal(other))) > kParallelCosine;
  if (is_parallel && std::max(-lowest, highest) < mesh.crack()) return std::nullopt;

  const bool passes = std::min(-lowest, highest) > mesh.crack() / 2;
  const double near = passes ? 0 : mesh.crack();
  for (double& height : heights) height = std::abs(height) <= near ? 0 : height;
  Triangle ends;
  int found = 0;
  for (int k = 0; k < 3; ++k) {
    const int next = next_corner(k);
    if (heights[k] == 0) ends[found++] = corners[k];
    if (heights[k] * heights[next] < 0) {
      ends[found++] =
          corners[k] + (heights[k] / (heights[k] - heights[next])) * (corners[next] - corners[k]);
    }
  }
  if (found < 2) return std::nullopt;
  while (found == 3 && squared_norm(ends[1] - ends[0]) < squared_norm(longest_edge(ends)))
    std::rotate(ends.begin(), ends.begin() + 1, ends.end());
  if (norm(tangential(ends[1] - ends[0], normal)) < mesh.crack() / 8) return std::nullopt;
  return Crossing{ends[0], ends[1], other};
}

std::vector<Crossing> crossings_of(const Mesh& mesh, const FacetTree& tree, int facet) {
  std::vector<Crossing> crossings;
  for (const int other : tree.around(mesh.triangle(facet), mesh.crack())) {
    if (const std::optional<Crossing> crossing = crossing_of_facets(mesh, facet, other))
      crossings.push_back(*crossing);
  }
  return crossings;
}

std::vector<Polygon> cut_along(const Mesh& mesh, int facet, const std::vector<Crossing>& crossings,
                               double slack) {
  std::vector<Polygon> pieces{polygon_of(mesh.triangle(facet))};
  for (const Crossing& crossing : crossings) {
    const Vec3 across = cross(crossing.to - crossing.from, mesh.normal(facet));
    for (std::size_t k = pieces.size(); k-- > 0;) {
      Halves halves = halves_of(pieces[k], crossing.from, (1 / norm(across)) * across, slack);
      if (!runs_between(halves, crossing, slack)) continue;
      pieces[k] = std::move(halves.behind);
      pieces.push_back(std::move(halves.ahead));
    }
  }
  return pieces;
}

}  // namespace powderpress
