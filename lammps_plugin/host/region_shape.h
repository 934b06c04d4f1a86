#pragma once

#include <string>

#include "host/messages.h"
#include "region.h"
#include "walls/compound.h"

namespace powderpress {

/// Where a region's move and rotate keywords have put it.
struct RegionPose {
  Vec3 shift;
  double angle = 0;
  double turn = 0;  ///< how far the angle changes over the load step

  static RegionPose of(const LAMMPS_NS::Region& region) {
    return {{region.dx, region.dy, region.dz}, region.rotateflag != 0 ? region.theta : 0};
  }

  bool operator==(const RegionPose& other) const {
    return norm(shift - other.shift) == 0 && angle == other.angle;
  }
};

/// The axis of a region's rotate keyword, before its move. The angle is left at zero.
Spin axis_of(const LAMMPS_NS::Region& region);

/// The surface of one of LAMMPS's simple regions as a wall, in a pose and with the powder on a side
/// that need not be the region's own. It keeps the region's ID, as a deck may delete the region.
///
/// A region reports no faces to a point on its wrong side, and no normal to one on its surface.
/// Such a point sees the faces from the nearest place just inside, continued as planes. A particle
/// whose centre crosses thus keeps its contact and its history, and is pushed back.
class RegionShape : public Part {
 public:
  /// Faces further from a point than `range` are out of sight.
  RegionShape(LAMMPS* lmp, std::string id, bool powder_is_inside, const RegionPose& pose,
              double range);

  /// A length far below any overlap that matters, and far above the rounding of coordinates.
  static double hair(LAMMPS* lmp);

  Touch touch(int face, const Vec3& point, double position) const override;
  void faces_near(const Vec3& point, double position, double range,
                  std::vector<int>& faces) const override;
  Vec3 origin(double /*position*/) const override { return pose_.shift; }
  Spin spin_of(int face) const override;
  bool admits(const Vec3& point) const override;
  Bounds extent() const override;

  /// False if the region's dimensions are not numbers, or leave the powder no room.
  bool has_surface_near(const Vec3& point) const;

 private:
  class Query;

  LAMMPS* lmp_;
  std::string id_;
  bool powder_is_inside_;
  RegionPose pose_;
  double range_;
  double hair_;
};

}  // namespace powderpress
