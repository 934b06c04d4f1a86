#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "law/material.h"
#include "walls/shape.h"

namespace powderpress {

/// A rigid wall as it stands at one moment.
struct Wall {
  int id = 0;  ///< names the wall in the particles' history
  std::shared_ptr<const Shape> shape;
  double position = 0;
  int group = ~0;                     ///< acts on the particles that share a bit with this mask
  std::vector<Interface> interfaces;  ///< by particle type

  /// If set, the solver moves the wall until it presses on the powder with this force.
  std::optional<double> load;
};

/// What the particles do to a wall.
struct WallLoad {
  Vec3 force;
  double normal_force = 0;  ///< the sum over contacts, compression positive
  double energy = 0;
  double contacts = 0;

  /// The force that resists the wall's advance on the powder.
  double against(Side side) const {
    return side.axis < Side::kRadial ? 0 - side.facing * force[side.axis] : normal_force;
  }
};

}  // namespace powderpress
