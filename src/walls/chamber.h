#pragma once

#include <array>
#include <optional>
#include <vector>

#include "walls/bore.h"
#include "walls/wall.h"

namespace powderpress {

/// The space that walls and periodic boundaries enclose: the basis of densities and pressures.
class Chamber {
 public:
  static constexpr int kAbsent = -1;
  static constexpr Side kDie{Side::kRadial, -1};
  static constexpr Side kLower{2, 1};
  static constexpr Side kUpper{2, -1};

  /// `periods` holds the box's length along each periodic axis, and zero along the others; `corner`
  /// is where the box begins. Of several walls on one side, the innermost counts. A wall with a
  /// bore is the die, unless there is a round one or any wall across x or y.
  Chamber(const std::vector<Wall>& walls, const Vec3& periods, const Vec3& corner = {});

  /// The index of the wall on a side, or kAbsent.
  int wall_at(Side side) const { return bounds_[slot(side)].wall; }

  /// Whether there is a die, or any wall across x or y.
  bool has_sides() const;

  /// For walls that stand in for others: wall_at() is to give `indices[k]` for the k-th.
  void renumber(const std::vector<int>& indices);

  /// For a chamber that something of unknown size stands in. It then has no volume.
  void obstruct() { is_obstructed_ = true; }

  /// Where the wall on a side stands, or else where the box ends.
  double end_at(Side side) const;

  /// The distance between two opposite walls, or else the period.
  std::optional<double> length(int axis) const;

  std::optional<double> die_radius() const;

  /// Of a die that is not round, or null.
  const Bore* bore() const;

  /// The index of a wall whose bore lies between the only two others, across x or y; or kAbsent.
  int lying_die() const { return lying_.wall; }

  /// Whether the die and the punches are all round about the z axis.
  bool is_round() const;

  /// Includes the cups of shaped punches. There is none once a tablet has been ejected.
  std::optional<double> volume() const;

  /// Whether the lower punch has risen to the die's top.
  bool has_ejected() const;

  /// Of a tablet that fills the chamber, from crown to crown.
  std::optional<double> thickness() const;

  /// The area of a side, projected for a shaped punch.
  std::optional<double> area(Side side) const;

  /// Of the die or the side walls, at the upper punch.
  std::optional<double> perimeter() const;

  /// The extent along x and y, if there is one.
  std::optional<Bounds> footprint() const;

  /// Points that cover the cross-section just above a height, or just below it if `facing` is
  /// negative. The footprint must be known.
  std::vector<Section::Sample> samples_at(double z, int facing) const;

  /// The share of the cross-section that the punch on a side covers. The footprint must be known.
  double share_covered(Side side) const;

  /// The heights between which a line along z is in the chamber, which must be closed.
  struct Column {
    double bottom = 0;
    double top = 0;
  };

  Column column_at(double x, double y) const;

 private:
  struct Bound {
    int wall = kAbsent;
    double position = 0;
    std::shared_ptr<const Shape> shape;
  };

  static int slot(Side side) { return 2 * side.axis + (side.facing > 0 ? 0 : 1); }
  const Bound& bound(Side side) const { return bounds_[slot(side)]; }

  void find_lying_die(const std::vector<Wall>& walls);
  Shape::Cover cover_of(Side side) const;
  double cup_volume(Side side) const;
  double cup_depth(Side side) const;
  std::optional<double> die_area() const;

  std::array<Bound, 10> bounds_;
  Bound lying_;
  int lying_axis_ = 0;
  Vec3 periods_;
  Vec3 corner_;
  bool is_obstructed_ = false;
};

}  // namespace powderpress
