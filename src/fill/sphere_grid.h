#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/vec3.h"

namespace powderpress {

struct Sphere {
  Vec3 centre;
  double radius;
};

/// Spheres sorted into vertical columns, each ordered by height, for a pile that grows upwards.
class SphereGrid {
 public:
  /// Covers x and y from `low` to `high`; spheres outside go to the nearest column.
  SphereGrid(const Vec3& low, const Vec3& high, double largest_radius)
      : low_(low), width_(2 * largest_radius), largest_radius_(largest_radius) {
    for (int axis = 0; axis < 2; ++axis) {
      const double columns = std::ceil((high[axis] - low[axis]) / width_);
      counts_[axis] = static_cast<int>(std::clamp(columns, 1.0, kMostColumns));
    }
    columns_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1]);
  }

  void insert(const Sphere& sphere) {
    Column& column = columns_[index(sphere.centre.x, 0) * counts_[1] + index(sphere.centre.y, 1)];
    column.insert(first_above(column, sphere.centre.z), sphere);
  }

  void forget_below(double height) {
    for (Column& column : columns_) column.erase(column.begin(), first_above(column, height));
  }

  /// Appends the spheres whose surface is within `range` of the point.
  void find_near(const Vec3& point, double range, std::vector<Sphere>& found) const {
    const double reach = range + largest_radius_;
    for_each_column(point, reach, [&](const Column& column) {
      for (auto sphere = first_above(column, point.z - reach);
           sphere != column.end() && sphere->centre.z < point.z + reach; ++sphere) {
        const double limit = range + sphere->radius;
        if (squared_norm(sphere->centre - point) < limit * limit) found.push_back(*sphere);
      }
    });
  }

  /// The height at which a sphere that falls down through `falling.centre` first meets another, or
  /// its own height if it meets none above that.
  double landing_height(const Sphere& falling) const {
    const double reach = falling.radius + largest_radius_;
    double height = falling.centre.z;
    for_each_column(falling.centre, reach, [&](const Column& column) {
      for (auto below = column.rbegin(); below != column.rend() && below->centre.z + reach > height;
           ++below) {
        const Vec3 offset = below->centre - falling.centre;
        const double touching = falling.radius + below->radius;
        const double rise2 = touching * touching - offset.x * offset.x - offset.y * offset.y;
        if (rise2 > 0) height = std::max(height, below->centre.z + std::sqrt(rise2));
      }
    });
    return height;
  }

 private:
  using Column = std::vector<Sphere>;
  static constexpr double kMostColumns = 2048;

  static Column::const_iterator first_above(const Column& column, double height) {
    return std::partition_point(column.begin(), column.end(),
                                [&](const Sphere& sphere) { return sphere.centre.z <= height; });
  }

  int index(double coordinate, int axis) const {
    return static_cast<int>(
        std::clamp((coordinate - low_[axis]) / width_, 0.0, counts_[axis] - 1.0));
  }

  template <class Visit>
  void for_each_column(const Vec3& point, double reach, Visit visit) const {
    for (int i = index(point.x - reach, 0); i <= index(point.x + reach, 0); ++i) {
      for (int j = index(point.y - reach, 1); j <= index(point.y + reach, 1); ++j) {
        visit(columns_[i * counts_[1] + j]);
      }
    }
  }

  Vec3 low_;
  double width_;
  double largest_radius_;
  std::array<int, 2> counts_{};
  std::vector<Column> columns_;
};

}  // namespace powderpress
