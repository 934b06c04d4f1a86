// Which of a mesh's open edges are holes, and which are where it was meant to end.

#include <algorithm>
#include <map>

#include "support/disjoint_sets.h"
#include "walls/mesh/mesh.h"

namespace powderpress {

void Mesh::find_holes() {
  DisjointSets loops(vertices_.size());
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (across_[edge] == kNone) loops.join(start_of(edge), end_of(edge));
  }
  // A rim goes on over the end of a crack.
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    for (const int own : {start_of(edge), end_of(edge)}) {
      if (across_[edge] == kNone) continue;
      for (const int other : {start_of(across_[edge]), end_of(across_[edge])}) {
        if (norm(vertices_[own] - vertices_[other]) < kWidestCrack * bounds_.longest_side())
          loops.join(own, other);
      }
    }
  }
  std::map<int, std::vector<int>> rims;
  for (int edge = 0; edge < 3 * facets(); ++edge) {
    if (across_[edge] == kNone) rims[loops.find(start_of(edge))].push_back(edge);
  }
  for (const auto& [loop, rim] : rims) {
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
  const double crack = kWidestCrack * bounds_.longest_side();
  return (own.high.z < shell.low.z + crack || own.low.z > shell.high.z - crack) &&
         std::abs(normals_[edge / 3].z) < 0.97;
}

/// Whether edges reach across their shell along an axis.
bool Mesh::spans(const std::vector<int>& edges, int axis) const {
  const double whole = shells_[shell_of_[edges[0] / 3]].bounds.sides()[axis];
  return whole > kWidestCrack * bounds_.longest_side() &&
         extent_of(edges).sides()[axis] > 0.9 * whole;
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
