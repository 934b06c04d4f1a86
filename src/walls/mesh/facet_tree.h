#pragma once

#include <array>
#include <vector>

#include "walls/mesh/triangle.h"

namespace powderpress {

class Mesh;

/// Finds the facets near a point.
///
/// It is a tree of boxes, eight to a node. Each box is turned to fit its facets, and so lies flat
/// on a smooth surface. Boxes along the axes would all seem about as near as the nearest facet.
class FacetTree {
 public:
  /// A foot's facet is `numbers[k]` for triangle k. None may be without area.
  FacetTree(const std::vector<Triangle>& triangles, const std::vector<int>& numbers);
  explicit FacetTree(const Mesh& mesh);

  /// No foot if there is none within range.
  Foot nearest(const Vec3& point, double range = HUGE_VAL) const;

  /// A quicker test that there is none. It may give up, and say no.
  bool is_surely_clear(const Vec3& point, double range) const;

  /// Appends the foot on each facet within range.
  void find_all(const Vec3& point, double range, std::vector<Foot>& feet) const;

  /// The facets within range of a triangle, and some that are a little further.
  std::vector<int> around(const Triangle& triangle, double range) const;

  struct Hit {
    double distance = HUGE_VAL;
    Vec3 normal;
  };

  /// Where a ray first meets a facet. Once it has gone as far as `margin_from`, it also meets those
  /// that it misses by less than `margin`.
  Hit first_hit(const Vec3& from, const Vec3& direction, double margin, double margin_from) const;

  static constexpr int kBranches = 8;

  struct Facet {
    Triangle triangle;
    Vec3 normal;
    int number;
  };

  /// Lengths are from `centre_`, and in `unit_`.
  struct alignas(32) Node {
    using Lanes = std::array<float, kBranches>;

    struct Axis {
      Lanes x, y, z, middle, half_width;
    };

    std::array<Axis, 3> axes;
    std::array<int, kBranches> branch;  ///< a node, or the complement of a facet
  };

 private:
  void grow();

  /// Calls visit(facet) for those that lie only in boxes for which enters(node, lane) holds.
  template <class Enters, class Visit>
  void descend(int node, const Enters& enters, const Visit& visit) const;

  int add_node(int begin, int end);
  void divide(int begin, int end, int share, std::vector<int>& ends);
  void fit_box(int begin, int end, int node, int lane);

  std::vector<Facet> facets_;
  std::vector<Node> nodes_;
  Vec3 centre_;
  double unit_ = 1;
};

/// Whether a ray soon meets a facet that lies across it, as one does that leaves another cover.
bool meets_cover(const Mesh& mesh, const FacetTree& tree, const Vec3& from, const Vec3& direction);

}  // namespace powderpress
