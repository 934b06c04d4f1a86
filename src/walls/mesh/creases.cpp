#include "walls/mesh/creases.h"

#include <algorithm>
#include <numeric>

#include "support/disjoint_sets.h"
#include "walls/shape.h"

namespace powderpress {
namespace {

/// A face is broad if it is this wide, in middle sides of the mesh.
constexpr double kBroad = 0.02;

bool is_sharp(const Mesh& mesh, int edge) {
  return dot(mesh.normal(edge / 3), mesh.normal(mesh.across(edge) / 3)) < kSharpCosine;
}

bool is_concave(const Mesh& mesh, int edge) {
  const Vec3 beyond = centroid(mesh.triangle(mesh.across(edge) / 3));
  return dot(beyond - mesh.vertex(mesh.start_of(edge)), mesh.normal(edge / 3)) > 0;
}

/// By facet: whether its face, which reaches to the next sharp edges, is broad.
std::vector<bool> find_broad_faces(const Mesh& mesh, DisjointSets& faces) {
  std::vector<double> area(mesh.facets());
  std::vector<double> perimeter(mesh.facets());
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    const int face = faces.find(facet);
    area[face] += norm(area_vector(mesh.triangle(facet)));
    for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
      if (!mesh.is_seam(edge) || is_sharp(mesh, edge)) perimeter[face] += norm(mesh.along(edge));
    }
  }
  std::vector<bool> is_broad(mesh.facets());
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    const int face = faces.find(facet);
    is_broad[facet] = 2 * area[face] > kBroad * mesh.bounds().middle_side() * perimeter[face];
  }
  return is_broad;
}

/// Replaces the number of each facet's surface by that surface's rank in its shell.
void rank_by_area(const Mesh& mesh, std::vector<int>& surface_of) {
  const int surfaces = *std::max_element(surface_of.begin(), surface_of.end()) + 1;
  std::vector<double> area(surfaces);
  std::vector<int> shell(surfaces);
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    area[surface_of[facet]] += norm(area_vector(mesh.triangle(facet)));
    shell[surface_of[facet]] = mesh.shell_of(facet);
  }
  // Restart files hold the ranks, so rounding must not decide between equal areas.
  const double grain = 1e-3 * *std::max_element(area.begin(), area.end());
  for (double& each : area) each = std::floor(each / grain + 1 / kPi);
  std::vector<int> order(surfaces);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return area[a] > area[b]; });
  std::vector<int> ranked(mesh.shells().size());
  std::vector<int> rank(surfaces);
  for (const int surface : order) rank[surface] = ranked[shell[surface]]++ % kMostSurfaces;
  for (int& surface : surface_of) surface = rank[surface];
}

}  // namespace

std::vector<int> part_at_creases(const Mesh& mesh) {
  DisjointSets joined(mesh.facets());
  const auto join_where = [&](auto test) {
    for (int edge = 0; edge < 3 * mesh.facets(); ++edge) {
      if (mesh.is_seam(edge) && test(edge)) joined.join(edge / 3, mesh.across(edge) / 3);
    }
  };
  join_where([&](int edge) { return !is_sharp(mesh, edge); });
  const std::vector<bool> is_broad = find_broad_faces(mesh, joined);
  join_where([&](int edge) {
    return !(is_broad[edge / 3] && is_broad[mesh.across(edge) / 3] && is_concave(mesh, edge));
  });
  std::vector<int> surface_of = joined.labels();
  rank_by_area(mesh, surface_of);
  return surface_of;
}

}  // namespace powderpress
