#pragma once

#include "walls/shape.h"

namespace powderpress {

/// A cylindrical bore along the z axis, through a block that may end at a flat top.
/// Its position is the bore's radius.
class Die : public Shape {
 public:
  explicit Die(double top = HUGE_VAL) : top_(top) {}

  Touch touch(int face, const Vec3& point, double radius) const override;
  Vec3 origin(double /*radius*/) const override { return {0, 0, std::isinf(top_) ? 0 : top_}; }
  Side side() const override { return {Side::kRadial, -1}; }
  double top() const override { return top_; }

 private:
  double top_;
};

}  // namespace powderpress
