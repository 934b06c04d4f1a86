#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "walls/mesh_shapes.h"

namespace powderpress {

/// A mesh wall that slides along a line. Its position is how far it has gone.
class SlidingMesh : public Shape {
 public:
  /// `direction` is a unit vector. What is asked without a position, such as the bore, holds for
  /// `distance`.
  SlidingMesh(std::shared_ptr<const MeshWall> mesh, const Vec3& direction, double distance);

  Touch touch(int face, const Vec3& point, double position) const override;
  Touch touch_sphere(int face, const Vec3& centre, double position,
                     const Probe& probe) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  void find_obstacles(const Vec3& point, double position, double range,
                      std::vector<Touch>& obstacles) const override;
  Vec3 origin(double position) const override { return position * direction_; }
  bool is_thin() const override { return true; }
  bool buries(const Vec3& point) const override { return mesh_->buries(point - offset_); }
  const Bore* bore() const override;
  double top() const override { return mesh_->top() + offset_.z; }

 private:
  std::shared_ptr<const MeshWall> mesh_;
  Vec3 direction_;
  Vec3 offset_;
  mutable std::optional<Bore> bore_;  ///< moved when it is first asked for
};

}  // namespace powderpress
