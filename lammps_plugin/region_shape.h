#pragma once

#include "region.h"
#include "walls/shape.h"

namespace powderpress {

/// The surface of a LAMMPS region as a wall, with the powder on the region's side.
///
/// A region reports no surface to a point on its wrong side. Such a point is given one more face,
/// the nearest way back, so that a particle whose centre crosses is pushed home.
class RegionShape : public Shape {
 public:
  /// Faces further from a point than `range` are out of sight.
  RegionShape(LAMMPS_NS::Region& region, double range) : region_(region), range_(range) {}

  Touch touch(int face, const Vec3& point, double position) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  Vec3 origin(double position) const override;

 private:
  static constexpr int kWayBack = kMaxFaces - 1;

  bool holds(const Vec3& point) const;
  Touch way_back(const Vec3& point) const;
  Touch out_of_sight() const { return {range_, Vec3::unit(2), 0, 0}; }

  LAMMPS_NS::Region& region_;
  double range_;
};

}  // namespace powderpress
