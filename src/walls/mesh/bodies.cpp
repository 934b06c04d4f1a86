#include "walls/mesh/bodies.h"

#include <algorithm>
#include <numeric>

#include "walls/mesh/facet_tree.h"

namespace powderpress {
namespace {

Vec3 outward_normal(const Mesh& mesh, int facet) {
  return mesh.shells()[mesh.shell_of(facet)].volume < 0 ? -mesh.normal(facet) : mesh.normal(facet);
}

bool is_covered(const Mesh& mesh, const FacetTree& tree, int facet) {
  const auto faces_it = [&](const Foot& foot) {
    return mesh.shell_of(foot.facet) != mesh.shell_of(facet) &&
           dot(outward_normal(mesh, facet), outward_normal(mesh, foot.facet)) < -0.9;
  };
  const Triangle triangle = mesh.triangle(facet);
  return std::all_of(triangle.begin(), triangle.end(), [&](const Vec3& corner) {
    std::vector<Foot> feet;
    tree.find_all(0.7 * corner + 0.3 * centroid(triangle),
                  Mesh::kWidestCrack * mesh.bounds().longest_side(), feet);
    return std::any_of(feet.begin(), feet.end(), faces_it);
  });
}

}  // namespace

Mesh without_inner_faces(Mesh mesh) {
  if (mesh.shells().size() < 2 || !mesh.is_closed()) return mesh;
  std::vector<int> numbers(mesh.facets());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::vector<Triangle> triangles(numbers.size());
  for (const int facet : numbers) triangles[facet] = mesh.triangle(facet);
  const FacetTree tree(triangles, numbers);

  std::vector<Triangle> outer;
  for (const int facet : numbers) {
    if (!is_covered(mesh, tree, facet)) outer.push_back(triangles[facet]);
  }
  if (outer.empty() || outer.size() == triangles.size()) return mesh;
  Mesh joined(outer);
  return joined.is_closed() && joined.holes().size() <= mesh.holes().size() ? joined : mesh;
}

}  // namespace powderpress
