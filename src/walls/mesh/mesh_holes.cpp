// Which of a mesh's open edges are holes, and which are where it was meant to end.

#include <algorithm>
#include <map>

#include "support/disjoint_sets.h"
#include "walls/mesh/facet_tree.h"
#include "walls/mesh/mesh.h"

namespace powderpress {

// Where two covers were faceted differently, one ends a little above or below the other.
std::vector<bool> Mesh::find_open_edges() const {
  std::vector<bool> is_open(across_.size());
  std::transform(across_.begin(), across_.end(), is_open.begin(),
                 [](int other) { return other == kNone; });
  if (!is_mended() || std::count(is_open.begin(), is_open.end(), true) == 0) return is_open;
  const FacetTree tree(*this);
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    const Vec3 normal = normals_[edge / 3];
    for (const double side : {-1.0, 1.0}) {
      if (!is_open[edge]) break;
      const Vec3 beyond = middle_of(edge) - 2 * crack_ * inward(edge) - side * crack_ * normal;
      is_open[edge] = !meets_cover(*this, tree, beyond, side * normal);
    }
  }
  return is_open;
}

/// The open edges, by the loop that they form.
std::map<int, std::vector<int>> Mesh::find_rims() const {
  const std::vector<bool> is_open = find_open_edges();
  DisjointSets loops(vertices_.size());
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (is_open[edge]) loops.join(start_of(edge), end_of(edge));
  }
  // A rim goes on over the end of a crack.
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    for (const int own : {start_of(edge), end_of(edge)}) {
      if (across_[edge] == kNone) continue;
      for (const int other : {start_of(across_[edge]), end_of(across_[edge])}) {
        if (norm(vertices_[own] - vertices_[other]) < crack_) loops.join(own, other);
      }
    }
  }
  std::map<int, std::vector<int>> rims;
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (is_open[edge]) rims[loops.find(start_of(edge))].push_back(edge);
  }
  return rims;
}

void Mesh::find_holes() {
  std::vector<double> slit_length(shells_.size());
  for (const auto& [loop, rim] : find_rims()) {
    if (is_slit(rim)) {
      // Very many are the ragged rim of a sheet.
      const int shell = shell_of_[rim[0] / 3];
      slit_length[shell] += extent_of(rim).longest_side();
      shells_[shell].is_closed &=
          shells_[shell].is_trusted || slit_length[shell] < bounds_.middle_side();
      continue;
    }
    const bool is_gap = is_hole(rim);
    shells_[shell_of_[rim[0] / 3]].is_closed &= is_gap;
    if (const std::vector<int> gap = is_gap ? rim : notch_in(rim); !gap.empty())
      holes_.push_back({extent_of(gap).centre(), extent_of(gap).longest_side(), gap});
  }
}

Bounds Mesh::extent_of(const std::vector<int>& edges) const {
  Bounds extent;
  for (const int edge : edges) {
    extent.include(vertices_[start_of(edge)]);
    extent.include(vertices_[end_of(edge)]);
  }
  return extent;
}

/// Whether an edge is at the top or the bottom of its shell, on a facet that is not level.
bool Mesh::ends_tube(int edge) const {
  const Bounds& shell = shells_[shell_of_[edge / 3]].bounds;
  const Bounds own = extent_of({edge});
  return (own.high.z < shell.low.z + crack_ || own.low.z > shell.high.z - crack_) &&
         std::abs(normals_[edge / 3].z) < 0.97;
}

/// Whether edges reach across their shell along an axis.
bool Mesh::spans(const std::vector<int>& edges, int axis) const {
  const double whole = shells_[shell_of_[edges[0] / 3]].bounds.sides()[axis];
  return whole > crack_ && extent_of(edges).sides()[axis] > 0.9 * whole;
}

/// Whether edges lie along one line, as those do that closing cracks or joining covers leaves over.
bool Mesh::is_slit(const std::vector<int>& rim) const {
  const Bounds extent = extent_of(rim);
  const double width = is_mended() ? faceting_error() / 2 : 2 * crack_;
  if (extent.longest_side() < 2 * width) return true;
  const auto is_shorter = [&](int a, int b) { return norm(along(a)) < norm(along(b)); };
  const int longest = *std::max_element(rim.begin(), rim.end(), is_shorter);
  const Vec3 direction = (1 / norm(along(longest))) * along(longest);
  const auto is_on_line = [&](int vertex) {
    return norm(tangential(vertices_[vertex] - middle_of(longest), direction)) < width;
  };
  return std::all_of(rim.begin(), rim.end(), [&](int edge) {
    return is_on_line(start_of(edge)) && is_on_line(end_of(edge));
  });
}

// A sheet ends in a rim that spans it, and a tube or a funnel in level ones at its top and bottom.
bool Mesh::is_hole(const std::vector<int>& rim) const {
  if (std::all_of(rim.begin(), rim.end(), [&](int edge) { return ends_tube(edge); })) return false;
  double perimeter = 0;
  for (const int edge : rim) perimeter += norm(along(edge));
  const bool is_lost_facet =
      rim.size() == 3 && shells_[shell_of_[rim[0] / 3]].area > perimeter * perimeter / 10;
  const std::array spanned{spans(rim, 0), spans(rim, 1), spans(rim, 2)};
  return is_lost_facet || std::count(spanned.begin(), spanned.end(), true) < 2;
}

/// The edges of a hole that runs into the end of a tube.
std::vector<int> Mesh::notch_in(std::vector<int> rim) const {
  const Shell& shell = shells_[shell_of_[rim[0] / 3]];
  const bool is_tube = norm(shell.area_vector) < shell.area / 4;
  const auto ends =
      std::remove_if(rim.begin(), rim.end(), [&](int edge) { return ends_tube(edge); });
  if (!is_tube || ends == rim.begin() || ends == rim.end()) return {};
  rim.erase(ends, rim.end());
  return spans(rim, 0) && spans(rim, 1) ? std::vector<int>{} : rim;
}

}  // namespace powderpress
