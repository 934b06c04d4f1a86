#pragma once

#include <array>
#include <optional>
#include <vector>

#include "walls/wall.h"

namespace powderpress {

/// The space that walls and periodic boundaries enclose: the basis of densities and pressures.
class Chamber {
 public:
  static constexpr int kAbsent = -1;

  /// `periods` holds the box's length along each periodic axis, and zero along the others.
  /// Of several walls on one side, the innermost counts.
  Chamber(const std::vector<Wall>& walls, const Vec3& periods);

  /// The index of the wall on a side, or kAbsent.
  int wall_at(Side side) const { return bounds_[slot(side)].wall; }

  /// The distance between two opposite walls, or else the period.
  std::optional<double> length(int axis) const;

  std::optional<double> die_radius() const;

  /// Includes the cups of shaped punches.
  std::optional<double> volume() const;

  /// The area of a side, projected for a shaped punch.
  std::optional<double> area(Side side) const;

 private:
  struct Bound {
    int wall = kAbsent;
    double position = 0;
    std::shared_ptr<const Shape> shape;
  };

  static int slot(Side side) { return 2 * side.axis + (side.facing > 0 ? 0 : 1); }
  std::optional<double> die_area() const;

  std::array<Bound, 10> bounds_;
  Vec3 periods_;
};

}  // namespace powderpress
