#pragma once

#include <array>
#include <map>
#include <utility>
#include <vector>

#include "support/bounds.h"
#include "walls/mesh/triangle.h"

namespace powderpress {

class FacetTree;

/// Of 25 degrees. Facets at a smaller angle may be two covers of one surface.
constexpr double kParallelCosine = 0.9;

/// Facets that know their neighbours, made from a heap of triangles as a CAD program writes it.
/// Edge k of facet f has the number 3 f + k.
class Mesh {
 public:
  /// A connected part, whose facets all have their fronts on one side.
  struct Shell {
    Bounds bounds;
    double area = 0;
    Vec3 area_vector;
    double volume = 0;        ///< about its centre; positive if the fronts face outwards
    bool is_closed = true;    ///< but for holes
    bool is_trusted = false;  ///< whether it was given with the powder at its fronts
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
  /// Triangles whose winding is trusted keep it, with the powder at their fronts.
  /// Throws std::invalid_argument if no area is left.
  explicit Mesh(const std::vector<Triangle>& triangles, std::vector<bool> is_trusted = {});

  int facets() const { return static_cast<int>(corners_.size()); }
  int vertices() const { return static_cast<int>(vertices_.size()); }
  const Bounds& bounds() const { return bounds_; }
  double crack() const { return crack_; }  ///< the widest that is closed

  /// How far apart two covers of one curved surface may be, if they are faceted differently.
  double faceting_error() const { return 0.02 * bounds_.middle_side(); }

  /// The place of a facet among the triangles that were given.
  int given_as(int facet) const { return given_as_[facet]; }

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
  Vec3 middle_of(int edge) const { return vertices_[start_of(edge)] + 0.5 * along(edge); }

  /// The unit vector from an edge into its facet.
  Vec3 inward(int edge) const;

  /// The edge of another facet that lies along this one, or kNone at a rim. Where more than two
  /// meet, each leads on to the next, or to itself if they share no corners.
  int across(int edge) const { return across_[edge]; }

  /// Whether exactly two facets meet there.
  bool is_seam(int edge) const { return across_[edge] != kNone && !is_crowded_[edge]; }

  /// Whether they share both its vertices, and so have no crack between them.
  bool is_welded(int edge) const;

  /// The least height of the two facets at a seam.
  double breadth_of_seam(int edge) const;

  /// Whether a seam is a crack beside a sliver, which may have been joined by its far edge.
  bool is_doubtful(int edge) const {
    return !is_welded(edge) && breadth_of_seam(edge) < 2 * crack_;
  }

  /// Whether the facets of two edges that lie along each other lead off to the same side.
  bool folds(int edge, int other) const {
    return dot(inward(edge), inward(other)) > kParallelCosine;
  }

  /// Calls visit(other) for the edges that lie along an edge.
  template <class Visit>
  void for_each_along(int edge, Visit visit) const {
    if (is_seam(edge)) return visit(across_[edge]);
    for (int other = across_[edge]; other != kNone && other != edge; other = across_[other])
      visit(other);
  }

  int shell_of(int facet) const { return shell_of_[facet]; }
  const std::vector<Shell>& shells() const { return shells_; }
  bool is_closed() const;  ///< every shell
  bool is_mended() const;  ///< whether any shell is trusted
  const std::vector<Hole>& holes() const { return holes_; }

  /// Turns it so that an axis becomes z.
  void stand_on(int axis);

  /// Swaps front and back, for the shells that are marked.
  void turn_over(const std::vector<bool>& is_marked);

 private:
  void weld(const std::vector<Triangle>& triangles);
  void drop_repeats();
  bool is_trusted(int facet) const { return !is_trusted_.empty() && is_trusted_[given_as_[facet]]; }
  bool disagree(int edge, int other) const;
  void pair_edges();
  double gap_to(int edge, int other) const;
  std::vector<std::pair<double, int>> edges_along(int edge, const FacetTree& tree) const;
  void close_cracks();
  void grow_shell(int first, const std::vector<std::vector<int>>& one_way,
                  std::vector<double>& signs);
  void find_shells();
  void measure_shells();
  std::map<int, std::vector<int>> find_rims() const;
  void find_holes();
  Bounds extent_of(const std::vector<int>& edges) const;
  bool ends_tube(int edge) const;
  bool spans(const std::vector<int>& edges, int axis) const;
  std::vector<bool> find_open_edges() const;
  bool is_slit(const std::vector<int>& rim) const;
  bool is_hole(const std::vector<int>& rim) const;
  std::vector<int> notch_in(std::vector<int> rim) const;

  Bounds bounds_;
  double crack_ = 0;
  std::vector<bool> is_trusted_;  ///< by triangle, as given
  std::vector<Vec3> vertices_;
  std::vector<std::array<int, 3>> corners_;  ///< by facet
  std::vector<int> given_as_;
  std::vector<Vec3> normals_;
  std::vector<int> shell_of_;
  std::vector<int> across_;  ///< by edge
  std::vector<bool> is_crowded_;
  std::vector<Shell> shells_;
  std::vector<Hole> holes_;
};

}  // namespace powderpress
