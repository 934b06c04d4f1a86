#pragma once

#include <vector>

#include "bed/contact_tile.h"
#include "solver/network.h"
#include "solver/quad.h"

namespace powderpress {

/// A network's forces in one configuration, with what the next quadratic model needs of them.
struct Forces {
  /// What is kept of a ContactTile. Only the model uses the single-precision columns.
  struct Tile {
    int begin = 0;
    int size = 0;
    alignas(64) ContactTile::Column<double> overlap, force, energy;
    alignas(64) ContactTile::Column<float> nx, ny, nz;
    alignas(64) ContactTile::Column<float> stiffness, sideways;  ///< along and across the normal
  };

  /// A closed contact with friction.
  struct Grasp {
    int contact;
    float limit;
    Quad elastic;  ///< Shear::elastic; spare: Shear::stiffness
    Quad normal;   ///< spare: the lever of each particle over its radius
  };

  /// A contact with a wall under force control.
  struct Drive {
    int contact;
    int wall_node;
    float travel;
    float stiffness;
    Quad normal;
  };

  std::vector<Vec3> on_node;  ///< zero along any direction in which a node is held
  std::vector<Tile> tiles;
  std::vector<Grasp> grasps;
  std::vector<Drive> drives;

  // Over all ranks:
  double energy_drop = 0;  ///< of the normal forces, since `before` in evaluate()
  double total_force = 0;  ///< the sum of |P|
  double loaded_contacts = 0;
  double largest = 0;          ///< the largest net force on a particle
  double wall_imbalance = 0;   ///< the largest net force on a driven wall, relative to its load
  double stray = 0;            ///< the largest distance from home, in leashes

  /// Collective. With `before`, the forces of the same network elsewhere, it also measures the
  /// drop in energy and teaches the network's secant memory what the move met.
  void evaluate(Network& network, const Configuration& where, const Forces* before,
                const Scales& scales, Communicator& communicator);

  /// The net force on a mover, or its torque over its radius if that is larger; squared.
  double squared_imbalance(const Nodes& nodes, int particle) const {
    const double force = squared_norm(on_node[nodes.of(particle)]);
    return nodes.rotate() ? std::max(force, squared_norm(on_node[nodes.of(particle) + 1])) : force;
  }

  /// The force against which imbalances are judged.
  double reference(const Scales& scales) const {
    return std::max(total_force / std::max(loaded_contacts, 1.0), scales.force_floor());
  }
};

}  // namespace powderpress
