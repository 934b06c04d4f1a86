#pragma once

// What a wall of any form is to a press along z, found by asking which points it admits.

#include <memory>
#include <optional>
#include <vector>

#include "walls/bore.h"
#include "walls/tracing.h"

namespace powderpress {

/// The space that a wall leaves to the powder.
struct Room {
  Admits admits;

  /// Of the convex parts that it is made of; infinite where one has no end. A level face can lie
  /// only at the top or the bottom of one.
  std::vector<Bounds> parts;
};

/// Where a wall stops the powder along z, over the whole cross-section.
struct FlatEnds {
  std::optional<double> floor;
  std::optional<double> ceiling;
};

/// A room that is closed all round.
struct Cavity {
  Bore bore;
  FlatEnds ends;
  double top = HUGE_VAL;         ///< where the bore opens or is closed
  std::optional<double> radius;  ///< if it is a plain cylinder about the z axis

  /// That which is nearest to a height, in or near a box.
  static std::optional<Cavity> of(const Room& room, const Bounds& box, double height);
};

/// The stretch of a die that another wall leaves wholly free.
struct FreeStretch {
  double bottom = -HUGE_VAL;
  double top = HUGE_VAL;  ///< no higher than `bottom` if there is none
  FlatEnds ends;          ///< those of the two at which the wall is a flat punch

  /// Gives points that cover the die's cross-section at a height.
  using Samples = std::function<std::vector<Section::Sample>(double z)>;

  /// That which is nearest to a height.
  static FreeStretch of(const Room& room, const Samples& die, const Bounds& box, double height);
};

}  // namespace powderpress
