#pragma once

#include <optional>
#include <vector>

#include "walls/mesh/facet_tree.h"
#include "walls/mesh/mesh.h"
#include "walls/shape.h"

namespace powderpress {

/// A mesh as particles feel it. The powder is at the front of its facets.
///
/// A sphere has one contact with each surface (see creases.h), whose number is that of the face.
/// depenetration.h says how it is found.
class ContactSurface {
 public:
  /// Where a point is, to judge by the nearest facet.
  struct Location {
    int shell = 0;
    int side = 0;  ///< +1 in front, -1 behind, or 0 beyond a rim
    double distance = 0;
  };

  /// With `has_back`, a sphere that is mostly behind the facets is pushed away on that side.
  ContactSurface(Mesh mesh, bool has_back);

  const Mesh& mesh() const { return mesh_; }

  /// These follow Shape. Its travel is left at zero.
  Touch touch(int face, const Vec3& centre, const Probe& probe) const;
  void faces_near(const Vec3& point, double range, std::vector<int>& faces) const;
  void find_obstacles(const Vec3& point, double range, std::vector<Touch>& obstacles) const;

  Location locate(const Vec3& point) const;

  /// Appends the face of the nearest facet if the point is behind that, however far.
  void add_face_passed(const Vec3& point, std::vector<int>& faces) const;

 private:
  /// How the facets that meet at an edge or a vertex belong together. The order matters.
  enum class Junction : char { kWithinSurface, kCrease, kRim };

  /// The facet that a sphere last touched around some place.
  struct Hint {
    int face = -1;
    Triangle triangle;
    Vec3 normal;
  };

  Hint& hint_for(int face, const Vec3& centre, double radius) const;
  std::optional<Touch> touch_as_before(int face, const Vec3& centre, const Probe& probe) const;

  Junction junction_at(int edge) const;
  void describe_vertices();
  Foot nearest(const Vec3& point) const;
  int side_of(const Vec3& point, const Foot& foot) const;
  bool may_mislead(int facet) const;
  int side_by_squarest(const Vec3& point, double distance) const;
  Touch plain_touch(const Foot& foot, int side) const;

  Mesh mesh_;
  bool has_back_;
  std::vector<int> surface_of_;   ///< by facet
  std::vector<FacetTree> trees_;  ///< by surface
  std::vector<Vec3> vertex_normals_;
  std::vector<Junction> vertex_junctions_;
  std::vector<bool> is_at_crack_;    ///< by vertex
  mutable std::vector<Hint> hints_;  ///< a hash table, which changes the time taken and no result
};

using Skin = ContactSurface;  ///< its released name

}  // namespace powderpress
