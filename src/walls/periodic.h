#pragma once

#include <array>
#include <memory>

#include "walls/shape.h"

namespace powderpress {

/// A cell that repeats along some of its edges. As in a tilted box, the first edge lies along x and
/// the second in the plane of x and y.
struct RepeatingCell {
  Vec3 corner;
  std::array<Vec3, 3> edges;
  std::array<bool, 3> repeats{};

  /// How many edges a point is from the corner.
  Vec3 fractions_of(const Vec3& point) const;

  Vec3 wrapped(const Vec3& point) const;
};

/// What particles feel of a wall in a periodic box. One that has left the box, and has yet to be
/// put back, meets the wall as it will then. So a wall that ends at the boundary has no edge there.
class PeriodicShape : public Shape {
 public:
  PeriodicShape(std::shared_ptr<const Shape> shape, const RepeatingCell& cell);

  Touch touch(int face, const Vec3& point, double position) const override {
    return shape_->touch(face, cell_.wrapped(point), position);
  }

  Touch touch_sphere(int face, const Vec3& centre, double position,
                     const Probe& probe) const override {
    return shape_->touch_sphere(face, cell_.wrapped(centre), position, probe);
  }

  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override {
    shape_->find_obstacles(cell_.wrapped(point), position, range, obstacles);
  }

  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  void faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const override;

  Vec3 origin(double position) const override { return shape_->origin(position); }
  Vec3 origin_of(int face, double position) const override {
    return shape_->origin_of(face, position);
  }
  Spin spin_of(int face) const override { return shape_->spin_of(face); }
  Side side() const override { return shape_->side(); }

 private:
  /// Calls visit(place) for where a point would be just after crossing each boundary within range.
  template <class Visit>
  void for_each_crossing(const Vec3& point, double range, Visit visit) const;

  std::shared_ptr<const Shape> shape_;
  RepeatingCell cell_;

  // Of the last call of faces_near(), which comes before any of faces_adjoining().
  mutable double position_ = 0;
  mutable double range_ = 0;
};

}  // namespace powderpress
