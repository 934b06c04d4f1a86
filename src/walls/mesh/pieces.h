#pragma once

// Convex pieces of facets.

#include <vector>

#include "walls/mesh/mesh.h"

namespace powderpress {

using Polygon = std::vector<Vec3>;

Polygon polygon_of(const Triangle& triangle);

/// Twice its area over its perimeter, which is the width of a thin one.
double width_of(const Polygon& polygon);

/// The parts of a polygon on the two sides of a plane. Either may be empty.
struct Halves {
  Polygon behind;
  Polygon ahead;
};

/// A polygon that reaches over the plane by no more than `slack` stays whole.
Halves halves_of(const Polygon& polygon, const Vec3& origin, const Vec3& normal, double slack);

/// Triangles that were cut from the facets of a mesh.
class Pieces {
 public:
  /// `is_trusted` says that it runs anticlockwise as seen from the powder.
  void add(const Polygon& polygon, int parent, bool is_trusted = false);

  bool empty() const { return triangles_.empty(); }
  Mesh joined() const { return Mesh(triangles_, is_trusted_); }

  /// The facet that a facet of the joined mesh was cut from.
  int parent_of(const Mesh& joined, int facet) const { return parents_[joined.given_as(facet)]; }

 private:
  std::vector<Triangle> triangles_;
  std::vector<int> parents_;
  std::vector<bool> is_trusted_;
};

}  // namespace powderpress
