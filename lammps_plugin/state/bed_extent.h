#pragma once

#include <array>
#include <optional>

#include "host/messages.h"
#include "walls/shape.h"

namespace powderpress {

/// How far the particles of a group reach towards each side of a chamber.
class BedExtent {
 public:
  /// Collective.
  BedExtent(LAMMPS* lmp, int group);

  /// The position at which a wall would touch the bed; nothing if the group is empty.
  std::optional<double> touching(Side side) const;

  double largest_radius() const { return reach_.back(); }

  /// But for rounding.
  bool equals(const BedExtent& other) const;

 private:
  static constexpr std::array<Side, 7> kSides{
      {{0, 1}, {0, -1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}, {Side::kRadial, -1}}};

  /// Against the direction that each side faces; and last, the largest radius.
  std::array<double, kSides.size() + 1> reach_{};
  double rounding_;
};

}  // namespace powderpress
