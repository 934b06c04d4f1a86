#include "walls/mesh/covers.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/disjoint_sets.h"

namespace powderpress {
namespace {

/// In cracks: by how much the rounding of a file lets an edge miss the one that it lies along.
constexpr double kRounding = 0.05;

/// Takes from a piece what a cover hides of it, as seen along the piece's normal. Returns that
/// part, and appends the others to `rest`.
Polygon take_hidden(const Polygon& piece, const Vec3& normal, const Triangle& cover, double slack,
                    std::vector<Polygon>& rest) {
  const std::size_t before = rest.size();
  const Vec3 up = dot(area_vector(cover), normal) > 0 ? normal : -normal;
  Polygon hidden = piece;
  for (int k = 0; k < 3 && !hidden.empty(); ++k) {
    const Vec3 outward = cross(cover[next_corner(k)] - cover[k], up);
    Halves halves = halves_of(hidden, cover[k], (1 / norm(outward)) * outward, slack);
    if (!halves.ahead.empty()) rest.push_back(std::move(halves.ahead));
    hidden = std::move(halves.behind);
  }
  if (hidden.empty()) {
    rest.resize(before);
    rest.push_back(piece);
  }
  return hidden;
}

/// The facets, sheet by sheet from the largest. Of two with one area, the coarser comes first.
std::vector<int> by_precedence(const Mesh& mesh) {
  const std::vector<int> sheet_of = find_sheets(mesh);
  std::vector<double> sizes(*std::max_element(sheet_of.begin(), sheet_of.end()) + 1);
  std::vector<int> facets(sizes.size());
  for (int facet = 0; facet < mesh.facets(); ++facet) {
    sizes[sheet_of[facet]] += norm(area_vector(mesh.triangle(facet)));
    ++facets[sheet_of[facet]];
  }
  for (std::size_t sheet = 0; sheet < sizes.size(); ++sheet)
    sizes[sheet] *= std::pow(facets[sheet], -1e-4);
  std::vector<int> order(mesh.facets());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::pair(-sizes[sheet_of[a]], sheet_of[a]) <
           std::pair(-sizes[sheet_of[b]], sheet_of[b]);
  });
  return order;
}

/// What is left of a facet beside those that are kept.
std::vector<Polygon> uncovered(const Mesh& mesh, const FacetTree& tree, int facet,
                               const std::vector<bool>& is_kept) {
  const double slack = kRounding * mesh.crack();
  std::vector<Polygon> pieces{polygon_of(mesh.triangle(facet))};
  double thinnest = slack / 2;  // the normal of a thinner needle is all rounding
  for (const int cover : tree.around(mesh.triangle(facet), mesh.crack())) {
    if (pieces.empty() || !is_kept[cover] || !lie_on_each_other(mesh, facet, cover, slack))
      continue;
    std::vector<Polygon> rest;
    for (const Polygon& piece : pieces)
      take_hidden(piece, mesh.normal(facet), mesh.triangle(cover), slack, rest);
    pieces = std::move(rest);
    thinnest = mesh.crack() / 4;
  }
  const auto is_thin = [&](const Polygon& piece) { return width_of(piece) < thinnest; };
  pieces.erase(std::remove_if(pieces.begin(), pieces.end(), is_thin), pieces.end());
  return pieces;
}

}  // namespace

std::vector<int> find_sheets(const Mesh& mesh) {
  DisjointSets sheets(mesh.facets());
  for (int edge = 0; edge < 3 * mesh.facets(); ++edge) {
    if (mesh.is_seam(edge) && !mesh.folds(edge, mesh.across(edge)))
      sheets.join(edge / 3, mesh.across(edge) / 3);
  }
  return sheets.labels();
}

bool lie_on_each_other(const Mesh& mesh, int first, int second, double slack) {
  if (std::abs(dot(mesh.normal(first), mesh.normal(second))) < kParallelCosine) return false;
  const Triangle cover = mesh.triangle(second);
  std::vector<Polygon> rest;
  const Polygon hidden =
      take_hidden(polygon_of(mesh.triangle(first)), mesh.normal(first), cover, slack, rest);
  return !hidden.empty() && std::all_of(hidden.begin(), hidden.end(), [&](const Vec3& corner) {
    return std::abs(dot(corner - cover[0], mesh.normal(second))) <= mesh.crack();
  });
}

Pieces single_cover(const Mesh& mesh) {
  const FacetTree tree(mesh);
  std::vector<bool> is_kept(mesh.facets());
  Pieces single;
  for (const int facet : by_precedence(mesh)) {
    const std::vector<Polygon> left = uncovered(mesh, tree, facet, is_kept);
    for (const Polygon& piece : left) single.add(piece, facet);
    is_kept[facet] = !left.empty();
  }
  return single;
}

}  // namespace powderpress
