#pragma once

#include <utility>
#include <vector>

#include "walls/section.h"

namespace powderpress {

/// The inside of a die along z, of any cross-section, which may change with height.
/// Beyond its ends it is taken to go on as it is there.
class Bore {
 public:
  /// A stretch without a step, and its sections at the two points of Gauss's rule.
  struct Slab {
    static constexpr double kGaussPoint = 0.28867513459481288;  ///< from the middle, in heights

    double bottom;
    double top;
    Section lower;
    Section upper;
  };

  /// From the bottom up, each beginning where the last ends. There must be one at least.
  explicit Bore(std::vector<Slab> slabs);

  const std::vector<Slab>& slabs() const { return slabs_; }
  double bottom() const { return slabs_.front().bottom; }
  double top() const { return slabs_.back().top; }
  const Bounds& bounds() const { return bounds_; }  ///< of all sections

  /// Just above a height if `facing` is positive, else just below it.
  const Section& section(double z, int facing) const;
  double area(double z, int facing) const;
  double perimeter(double z, int facing) const;

  double volume(double from, double to) const;

  /// The lowest and the highest place between two heights at which a line along z is in the bore.
  std::pair<double, double> stretch_within(double x, double y, double from, double to) const;

  /// Of the wall, with its steps and its slope.
  double wall_area(double from, double to) const;

 private:
  using Measure = double (Section::*)() const;

  const Slab& slab_at(double z, int facing) const;
  static double measure_at(const Slab& slab, Measure measure, double z);

  /// Of per_height(slab, z).
  template <class PerHeight>
  double integral(PerHeight per_height, double from, double to) const;

  std::vector<Slab> slabs_;
  Bounds bounds_;
};

}  // namespace powderpress
