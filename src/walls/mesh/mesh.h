#pragma once

#include <array>
#include <vector>

#include "support/bounds.h"
#include "walls/mesh/triangle.h"

namespace powderpress {

/// Facets that know their neighbours, made from a heap of triangles as a CAD program writes it.
/// Edge k of facet f has the number 3 f + k.
class Mesh {
 public:
  /// A connected part, whose facets all have their fronts on one side.
  struct Shell {
    Bounds bounds;
    double area = 0;
    Vec3 area_vector;
    double volume = 0;      ///< about its centre; positive if the fronts face outwards
    bool is_closed = true;  ///< but for holes
  };

  /// A gap among the facets that is not where a sheet or a tube ends.
  struct Hole {
    Vec3 centre;
    double length;
    std::vector<int> edges;
  };

  static constexpr int kNone = -1;
  static constexpr double kWidestCrack = 2e-4;  ///< that is closed, in longest sides of the mesh

  /// Welds corners, drops slivers and repeats, closes cracks, and makes the winding agree.
  /// Throws std::invalid_argument if no area is left.
  explicit Mesh(const std::vector<Triangle>& triangles);

  int facets() const { return static_cast<int>(corners_.size()); }
  int vertices() const { return static_cast<int>(vertices_.size()); }
  const Bounds& bounds() const { return bounds_; }

  Triangle triangle(int facet) const {
    const std::array<int, 3>& corners = corners_[facet];
    return {vertices_[corners[0]], vertices_[corners[1]], vertices_[corners[2]]};
  }

  /// Towards the front of its shell, whichever way the triangle runs.
  Vec3 normal(int facet) const { return normals_[facet]; }

  /// The vertices of an edge.
  int start_of(int edge) const { return corners_[edge / 3][edge % 3]; }
  int end_of(int edge) const { return corners_[edge / 3][next_corner(edge % 3)]; }
  const Vec3& vertex(int index) const { return vertices_[index]; }
  Vec3 along(int edge) const { return vertices_[end_of(edge)] - vertices_[start_of(edge)]; }

  /// The edge of another facet that lies along this one, or kNone at a rim.
  int across(int edge) const { return across_[edge]; }

  /// Whether exactly two facets meet there.
  bool is_seam(int edge) const { return across_[edge] != kNone && !is_crowded_[edge]; }

  int shell_of(int facet) const { return shell_of_[facet]; }
  const std::vector<Shell>& shells() const { return shells_; }
  bool is_closed() const;  ///< every shell
  const std::vector<Hole>& holes() const { return holes_; }

  /// Swaps front and back, for the shells that are marked.
  void turn_over(const std::vector<bool>& is_marked);

 private:
  void weld(const std::vector<Triangle>& triangles);
  void pair_edges();
  void close_cracks();
  void find_shells();
  void measure_shells();
  void find_holes();
  Bounds extent_of(const std::vector<int>& edges) const;
  bool ends_tube(int edge) const;
  bool spans(const std::vector<int>& edges, int axis) const;
  bool is_hole(const std::vector<int>& rim) const;
  std::vector<int> notch_in(std::vector<int> rim) const;

  Bounds bounds_;
  std::vector<Vec3> vertices_;
  std::vector<std::array<int, 3>> corners_;  ///< by facet
  std::vector<Vec3> normals_;
  std::vector<int> shell_of_;
  std::vector<int> across_;  ///< by edge
  std::vector<bool> is_crowded_;
  std::vector<Shell> shells_;
  std::vector<Hole> holes_;
};

}  // namespace powderpress
