#pragma once

#include <array>
#include <vector>

#include "walls/mesh/triangle.h"

namespace powderpress {

/// Finds the facets near a point.
///
/// It is a tree of boxes, eight to a node. Each box is turned to fit its facets, and so lies flat
/// on a smooth surface. Boxes along the axes would all seem about as near as the nearest facet.
class FacetTree {
 public:
  /// A foot's facet is `numbers[k]` for triangle k. None may be without area.
  FacetTree(const std::vector<Triangle>& triangles, const std::vector<int>& numbers);

  /// No foot if there is none within range.
  Foot nearest(const Vec3& point, double range = HUGE_VAL) const;

  /// A quicker test that there is none. It may give up, and say no.
  bool is_surely_clear(const Vec3& point, double range) const;

  /// Appends the foot on each facet within range.
  void find_all(const Vec3& point, double range, std::vector<Foot>& feet) const;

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
  int add_node(int begin, int end);
  void divide(int begin, int end, int share, std::vector<int>& ends);
  void fit_box(int begin, int end, int node, int lane);

  std::vector<Facet> facets_;
  std::vector<Node> nodes_;
  Vec3 centre_;
  double unit_ = 1;
};

}  // namespace powderpress
