#pragma once

#include <vector>

#include "support/bounds.h"

namespace powderpress {

/// An area across z, given by the segments of its outline in any order. It is on their left.
class Section {
 public:
  struct Segment {
    Vec3 from;
    Vec3 to;
  };

  /// A point that stands for so much of the area in an integral.
  struct Sample {
    double x;
    double y;
    double area;
    bool is_at_edge;  ///< within a twentieth of the radius of a disc of the same area
  };

  Section() = default;
  explicit Section(std::vector<Segment> outline);
  static Section rectangle(const Bounds& bounds);

  Section moved(const Vec3& offset) const;

  double area() const { return area_; }  ///< negative if the outline runs clockwise
  double perimeter() const { return perimeter_; }
  const Bounds& bounds() const { return bounds_; }
  const std::vector<Segment>& outline() const { return outline_; }

  bool encloses(double x, double y) const;

  /// A few thousand, spread evenly.
  const std::vector<Sample>& samples() const;
  static const std::vector<Sample>& unit_disc();

 private:
  /// The x at which the outline crosses a line of constant y, in rising order.
  std::vector<double> crossings(double y) const;

  bool is_near_outline(const Vec3& point, double range) const;

  std::vector<Segment> outline_;
  Bounds bounds_;
  double area_ = 0;
  double perimeter_ = 0;
  mutable std::vector<Sample> samples_;
};

}  // namespace powderpress
