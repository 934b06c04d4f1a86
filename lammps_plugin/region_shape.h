#pragma once

#include <optional>

#include "region.h"
#include "walls/shape.h"

namespace powderpress {

/// The surface of a LAMMPS region as a wall, with the powder on the region's side.
///
/// A region reports no faces to a point on its wrong side, and no normal to one on its surface.
/// Such a point sees the faces from the nearest place just inside, continued as planes. A particle
/// whose centre crosses thus keeps its contact and its history, and is pushed home.
class RegionShape : public Shape {
 public:
  /// Faces further from a point than `range` are out of sight. `hair` is a length far below any
  /// overlap that matters, and far above the rounding of coordinates.
  RegionShape(LAMMPS_NS::Region& region, double range, double hair)
      : region_(region), range_(range), hair_(hair) {}

  Touch touch(int face, const Vec3& point, double position) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  Vec3 origin(double position) const override;

 private:
  /// Fills the region's `contact` array, and returns its length.
  int look_from(const Vec3& point, double range) const;

  bool is_clearly_inside(const Vec3& point) const;
  Vec3 nearest_inside(const Vec3& point) const;
  std::optional<Vec3> viewpoint(const Vec3& point) const;

  LAMMPS_NS::Region& region_;
  double range_;
  double hair_;
};

}  // namespace powderpress
