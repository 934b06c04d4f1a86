#pragma once

// What can be reached from where, as told by rays that the facets reflect. A reflected ray keeps
// its speed along a bore or a slot, and so finds the way out of a deep one.

#include <functional>
#include <vector>

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/mesh.h"

namespace powderpress {

/// Facets that face one space. Side 2 f is where facet f runs anticlockwise, and 2 f + 1 its other.
using Patch = std::vector<int>;

Vec3 normal_of_side(const Mesh& mesh, int side);

class Sight {
 public:
  explicit Sight(const Mesh& mesh) : mesh_(mesh), tree_(mesh) {}

  /// Whether the space before a patch is not closed in.
  bool is_open(const Patch& patch) const;

  /// Whether any of it is seen along a direction, or all but along it.
  bool is_seen_from(const Vec3& direction, const Patch& patch) const;

  /// Whether any of it faces a space that is closed in across z.
  bool faces_bore(const Patch& patch) const;

  /// Whether it faces the space that some of the points are in.
  bool faces_any(const std::vector<Vec3>& points, const Patch& patch) const;

  /// Whether another cover of the surface lies right before a side, wholly or in part.
  bool faces_cover(int side, bool wholly) const;

  bool is_closed_in(const Vec3& point) const;

 private:
  struct Ray {
    Vec3 from;
    Vec3 direction;
  };

  /// The k-th of some rays that are spread evenly over a side, and over the directions before it.
  Ray ray_from(int side, int k) const;

  /// Whether test(ray) holds for any of many rays from a patch. It is also given the normal there.
  bool holds_for_any(const Patch& patch,
                     const std::function<bool(const Ray&, const Vec3&)>& test) const;

  /// Reflects a ray at the next facet, and returns false if there is none. A level ray stays so.
  bool advance(Ray& ray, bool is_first, bool is_level = false) const;

  /// Follows a ray until it has left the mesh, or has been reflected too often.
  bool escapes(Ray& ray, bool is_level = false) const;

  const Mesh& mesh_;
  FacetTree tree_;
};

}  // namespace powderpress
