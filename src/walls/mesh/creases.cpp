#include "walls/mesh/creases.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "support/disjoint_sets.h"
#include "walls/mesh/facet_tree.h"
#include "walls/shape.h"

namespace powderpress {
namespace {

/// A face is broad if it is this wide, in middle sides of the mesh.
constexpr double kBroad = 0.02;

bool is_sharp(const Mesh& mesh, int edge) {
  return dot(mesh.normal(edge / 3), mesh.normal(mesh.across(edge) / 3)) < kSharpCosine;
}

bool is_concave(const Mesh& mesh, int edge) {
  return dot(mesh.inward(mesh.across(edge)), mesh.normal(edge / 3)) > 0;
}

/// A face goes on wherever another lies flush with its end. Two edges may lie along each other at
/// their ends only, and then have other partners. Mending also leaves flaps, with a face on either
/// side.
void join_flush_faces(const Mesh& mesh, DisjointSets& faces) {
  const bool is_mended = mesh.is_mended();
  const double range = is_mended ? mesh.faceting_error() : 2 * mesh.crack();
  std::optional<FacetTree> tree;
  for (int edge = 0; edge < 3 * mesh.facets(); ++edge) {
    if (mesh.is_welded(edge) || !(is_mended || mesh.is_seam(edge))) continue;
    if (!tree) tree.emplace(mesh);
    const Vec3 step = std::min(4 * mesh.crack() / norm(mesh.along(edge)), 0.5) * mesh.along(edge);
    std::vector<Foot> feet;
    tree->find_all(mesh.vertex(mesh.start_of(edge)) + step, range, feet);
    tree->find_all(mesh.vertex(mesh.end_of(edge)) - step, range, feet);
    for (const Foot& foot : feet) {
      const double cosine = dot(mesh.normal(foot.facet), mesh.normal(edge / 3));
      if (is_mended
              ? std::abs(cosine) > kParallelCosine
              : cosine > kParallelCosine && mesh.shell_of(foot.facet) == mesh.shell_of(edge / 3))
        faces.join(edge / 3, foot.facet);
    }
  }
}

/// Scraps that mending has left on their own would push a second time.
void join_scraps(const Mesh& mesh, const std::vector<bool>& is_broad, DisjointSets& surfaces) {
  std::vector<bool> has_broad(mesh.facets());
  std::vector<Triangle> triangles;
  std::vector<int> numbers;
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    if (!is_broad[facet]) continue;
    has_broad[surfaces.find(facet)] = true;
    triangles.push_back(mesh.triangle(facet));
    numbers.push_back(facet);
  }
  std::vector<int> scraps;
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    if (surfaces.find(facet) == facet && !has_broad[facet]) scraps.push_back(facet);
  }
  if (scraps.empty() || numbers.empty()) return;
  const FacetTree broad(triangles, numbers);
  for (const int scrap : scraps)
    surfaces.join(scrap, broad.nearest(centroid(mesh.triangle(scrap))).facet);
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
  std::vector<int> shell(surfaces, Mesh::kNone);  // the largest that it is in
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    area[surface_of[facet]] += norm(area_vector(mesh.triangle(facet)));
    int& own = shell[surface_of[facet]];
    if (own == Mesh::kNone || mesh.shells()[mesh.shell_of(facet)].area > mesh.shells()[own].area)
      own = mesh.shell_of(facet);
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
  join_flush_faces(mesh, joined);
  const std::vector<bool> is_broad = find_broad_faces(mesh, joined);
  join_where([&](int edge) {
    return !(is_broad[edge / 3] && is_broad[mesh.across(edge) / 3] &&
             (is_concave(mesh, edge) || mesh.is_doubtful(edge)));
  });
  if (mesh.is_mended()) join_scraps(mesh, is_broad, joined);
  std::vector<int> surface_of = joined.labels();
  rank_by_area(mesh, surface_of);
  return surface_of;
}

}  // namespace powderpress
