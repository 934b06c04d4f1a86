#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "law/material.h"
#include "support/rotation.h"
#include "walls/shape.h"

namespace powderpress {

/// How the material of a wall has turned about its origin, since slip over it was last settled.
struct Turn {
  Rotation rotation;
  Vec3 pivot;

  Vec3 carry(const Vec3& point) const { return pivot + rotation(point - pivot); }

  /// What is left of a particle's rotation over the same time.
  Rotation seen_from_wall(const Rotation& particle) const { return particle * rotation.inverse(); }
};

/// A rigid wall as it stands at one moment.
struct Wall {
  int id = 0;  ///< names the wall in the particles' history
  std::shared_ptr<const Shape> shape;
  double position = 0;
  int group = ~0;                     ///< acts on the particles that share a bit with this mask
  std::vector<Interface> interfaces;  ///< by particle type

  /// If set, the solver moves the wall until it presses on the powder with this force.
  std::optional<double> load;

  /// In units of the shape's Spin. It returns to zero whenever the particles' rotations do.
  double turned = 0;

  /// With any type of particle.
  bool bonds() const {
    return std::any_of(interfaces.begin(), interfaces.end(),
                       [](const Interface& each) { return each.toughness > 0; });
  }

  Turn turn_of(int face) const {
    if (turned == 0) return {};
    const Spin spin = shape->spin_of(face);
    return {Rotation::about(turned * spin.angle * spin.axis), spin.pivot};
  }
};

/// What the particles do to a wall.
struct WallLoad {
  Vec3 force;
  double normal_force = 0;  ///< the sum over contacts, compression positive
  double energy = 0;
  double contacts = 0;
  double torque = 0;  ///< about the axis of its Spin

  /// The force that resists the wall's advance on the powder.
  double against(Side side) const {
    return side.axis < Side::kRadial ? 0 - side.facing * force[side.axis] : normal_force;
  }
};

}  // namespace powderpress
