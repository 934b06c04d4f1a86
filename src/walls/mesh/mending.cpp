#include "walls/mesh/mending.h"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "support/text.h"
#include "walls/mesh/covers.h"
#include "walls/mesh/crossings.h"

namespace powderpress {
namespace {

/// Looks for facets that meet others anywhere but at a seam.
class TangleSearch {
 public:
  explicit TangleSearch(const Mesh& mesh) : mesh_(mesh), sheets_(find_sheets(mesh)) {}

  // Within one sheet, only the facets at its rims, cracks and folds are looked at. So a clean body
  // needs no search at all.
  bool finds_any() const {
    std::vector<int> sizes(mesh_.facets());
    for (const int sheet : sheets_) ++sizes[sheet];
    const auto largest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
    std::optional<FacetTree> tree;
    for (int facet = 0; facet < mesh_.facets(); ++facet) {
      bool is_inner = true;
      for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
        if (mesh_.across(edge) != Mesh::kNone && !mesh_.is_seam(edge)) return true;
        is_inner = is_inner && mesh_.is_welded(edge) && !mesh_.folds(edge, mesh_.across(edge));
      }
      if (is_inner && sheets_[facet] == largest) continue;
      if (!tree) tree.emplace(mesh_);
      if (meets_others(*tree, facet, is_inner)) return true;
    }
    return false;
  }

 private:
  bool is_cut_by(int whole, int blade) const {
    const std::optional<Crossing> crossing = crossing_of_facets(mesh_, whole, blade);
    return crossing && cut_along(mesh_, whole, {*crossing}, mesh_.crack()).size() > 1;
  }

  bool ends_on(int facet, int other) const {
    for (int edge = 3 * facet; edge < 3 * facet + 3; ++edge) {
      const bool is_fold = mesh_.is_seam(edge) && mesh_.folds(edge, mesh_.across(edge));
      const Foot foot = foot_on(mesh_.triangle(other), mesh_.normal(other), mesh_.middle_of(edge));
      if (!is_fold && foot.distance() < mesh_.crack()) return true;
    }
    return false;
  }

  // The facet's very corners are left out, as all the facets of a fan meet at one.
  bool meets_others(const FacetTree& tree, int facet, bool is_inner) const {
    Triangle shrunk = mesh_.triangle(facet);
    constexpr double kShare = 0.01;
    const double range = mesh_.crack() + kShare * least_height(shrunk);
    for (Vec3& corner : shrunk) corner += kShare * (centroid(mesh_.triangle(facet)) - corner);
    const std::vector<int> around = tree.around(shrunk, range);
    return std::any_of(around.begin(), around.end(), [&](int other) {
      const bool is_own = sheets_[other] == sheets_[facet];
      if (other == facet || (is_own && is_inner)) return false;
      return (!is_own && ends_on(facet, other)) || is_cut_by(facet, other) ||
             is_cut_by(other, facet) || lie_on_each_other(mesh_, facet, other, mesh_.crack());
    });
  }

  const Mesh& mesh_;
  std::vector<int> sheets_;  ///< by facet
};

/// A closed body that lacks a single facet gets it back, or its inside would be within reach.
Pieces with_lost_facets(const Mesh& mesh) {
  Pieces all;
  for (int facet = 0; facet < mesh.facets(); ++facet)
    all.add(polygon_of(mesh.triangle(facet)), facet);
  for (const Mesh::Hole& hole : mesh.holes()) {
    std::set<int> vertices;
    for (const int edge : hole.edges) vertices.insert({mesh.start_of(edge), mesh.end_of(edge)});
    const int beside = hole.edges[0] / 3;
    if (hole.edges.size() != 3 || vertices.size() != 3 ||
        !mesh.shells()[mesh.shell_of(beside)].is_closed)
      continue;
    Polygon corners;
    for (const int vertex : vertices) corners.push_back(mesh.vertex(vertex));
    all.add(corners, beside);
  }
  return all;
}

/// The broadest seam over which the front of one facet runs into the back of another, or kNone.
int find_twist(const Mesh& mesh) {
  const auto front_runs = [&](int edge) {
    return dot(mesh.normal(edge / 3), area_vector(mesh.triangle(edge / 3))) * mesh.along(edge);
  };
  int twist = Mesh::kNone;
  double widest = 4 * mesh.crack();
  for (int edge = 0; edge < 3 * mesh.facets(); ++edge) {
    if (!mesh.is_seam(edge) || dot(front_runs(edge), front_runs(mesh.across(edge))) < 0) continue;
    if (const double width = mesh.breadth_of_seam(edge); width > widest) {
      widest = width;
      twist = edge;
    }
  }
  return twist;
}

[[noreturn]] void refuse_facet(const Mesh& given, int facet, const char* fault) {
  const Vec3 place = centroid(given.triangle(facet));
  throw std::invalid_argument(text("facet ", given.given_as(facet) + 1, ", at (", place.x, ", ",
                                   place.y, ", ", place.z, "), ", fault));
}

constexpr const char* kLeaking =
    "lies at a hole in a body, or on a sheet within the bore, so the bore cannot be told from the "
    "inside of its wall; export the part as closed solids";

constexpr const char* kTwisted =
    "joins the front of the surface to its back, so the powder's side is unknown; export the part "
    "as one solid";

}  // namespace

bool is_tangled(const Mesh& mesh) { return TangleSearch(mesh).finds_any(); }

Mesh mended(Mesh mesh, const Whereabouts& powder) {
  if (!is_tangled(mesh)) {
    if (const int twist = find_twist(mesh); twist != Mesh::kNone)
      refuse_facet(mesh, twist / 3, kTwisted);
    return mesh;
  }
  const Pieces patched = with_lost_facets(mesh);
  const Mesh whole = patched.joined();
  const Pieces cover = single_cover(whole);
  const Mesh single = cover.joined();
  const auto refuse = [&](int facet, const char* fault) {
    refuse_facet(mesh, patched.parent_of(whole, cover.parent_of(single, facet)), fault);
  };
  const auto [reached, leak] = within_reach(single, powder);
  if (leak != Mesh::kNone) refuse(leak, kLeaking);
  if (reached.empty()) refuse(0, "and all the others are out of the powder's reach");
  Mesh surface = reached.joined();
  if (const int twist = find_twist(surface); twist != Mesh::kNone)
    refuse(reached.parent_of(surface, twist / 3), kTwisted);
  return surface;
}

}  // namespace powderpress
