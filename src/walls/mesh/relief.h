#pragma once

#include <vector>

#include "walls/mesh/mesh.h"

namespace powderpress {

/// A mesh as seen along an axis from the powder: on a fine grid, how far its first facet is behind
/// the zero of that axis.
class Relief {
 public:
  /// `facing` is +1 if the powder is on the high side of the mesh, else -1.
  Relief(const Mesh& mesh, int facing, int axis = 2);

  /// At a place along the next two axes. NaN where there is no facet.
  double depth_at(double x, double y) const;

  /// The least depth anywhere. Infinite for a mesh that shows only its edge.
  double least_depth() const { return least_depth_; }

 private:
  static constexpr int kCells = 700;  ///< along each axis

  void draw(const Triangle& triangle);

  Vec3 low_;
  Vec3 per_length_;  ///< from x, y and z to cells and depth
  std::vector<float> depths_;
  double least_depth_ = HUGE_VAL;
};

}  // namespace powderpress
