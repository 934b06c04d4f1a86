#pragma once

#include "walls/shape.h"

namespace powderpress {

/// A cylinder that turns about its axis, which runs along y. It presses across z or x, and stands
/// at zero along the other of the two. Its position is that of its surface at the nip.
class Roll : public Shape {
 public:
  /// Throws std::invalid_argument unless the side is across x or z, and the radius positive.
  Roll(Side side, double radius);

  Touch touch(int face, const Vec3& point, double position) const override;
  Vec3 origin(double position) const override;
  Spin spin_of(int /*face*/) const override { return {Vec3::unit(1), 1, {}}; }
  Side side() const override { return side_; }
  bool closes_side() const override { return false; }

 private:
  Side side_;
  double radius_;
};

}  // namespace powderpress
