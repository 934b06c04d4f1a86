#pragma once

#include "walls/shape.h"

namespace powderpress {

/// A flat wall across a coordinate axis.
class Plane : public Shape {
 public:
  explicit Plane(Side side) : side_(side) {}

  Touch touch(int face, const Vec3& point, double position) const override;
  Vec3 origin(double position) const override { return position * Vec3::unit(side_.axis); }
  Side side() const override { return side_; }

 private:
  Side side_;
};

/// A punch on the z axis whose face is a spherical cap. Its position is that of its rim.
class ConcavePunch : public Plane {
 public:
  /// Throws std::invalid_argument unless 0 < depth <= radius / 2.
  ConcavePunch(int facing, double radius, double depth);

  Touch touch(int face, const Vec3& point, double position) const override;
  double cup_volume(double die_radius) const override;
  bool is_flat() const override { return false; }
  double depth_at(double x, double y) const override;

 private:
  double depth_;
  double sphere_radius_;
};

/// A flat punch on the z axis with a conical edge. Its position is that of its rim.
class BevelledPunch : public Plane {
 public:
  /// The last is both of the others, with the crease between them rounded to suit a sphere.
  enum Face { kFlat, kCone, kRounded };

  /// Throws std::invalid_argument unless 0 < width <= radius and depth > 0.
  BevelledPunch(int facing, double radius, double width, double depth);

  Touch touch(int face, const Vec3& point, double position) const override;
  Touch touch_sphere(int face, const Vec3& centre, double position,
                     const Probe& probe) const override;
  void faces_near_cell(const Vec3& centre, double position, double range,
                       std::vector<int>& faces) const override;
  void faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const override;
  double cup_volume(double die_radius) const override;
  bool is_flat() const override { return false; }
  double depth_at(double x, double y) const override;

 private:
  int face_count() const override { return 2; }

  Touch touch_cone(const Vec3& point, double position) const;
  Touch touch_rounded(const Vec3& point, double position, double fillet) const;

  double radius_;
  double width_;
  double depth_;
  double sine_ = depth_ / std::sqrt(width_ * width_ + depth_ * depth_);  ///< of the cone's slope
  double cosine_ = width_ / std::sqrt(width_ * width_ + depth_ * depth_);
};

}  // namespace powderpress
