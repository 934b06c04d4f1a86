#pragma once

#include <algorithm>
#include <vector>

#include "solver/terms/network.h"
#include "support/communicator.h"

namespace powderpress {

/// A network's forces at one displacement, in the network's units.
struct Forces : Terms::States, Periods::States {
  /// Forces are judged against the mean contact force, but never against less than this.
  static constexpr double kFloor = 0.01;

  std::vector<Quad> on_node;  ///< for an unknown node, zero along any direction that is held

  /// By node: forces that this rank alone knows of, and that have yet to reach an unknown node.
  /// What stays here is on particles that a patch holds. Empty if no term has any.
  std::vector<Quad> owed;

  // Over all ranks:

  /// The drop in energy over the last trial, less the work of the mean of the two states'
  /// net forces. That work is accurate near equilibrium, where a difference of energies is mostly
  /// round-off; this term adds what it misses at the contacts that crossed a kink.
  double energy_correction = 0;
  double total_force = 0;  ///< the sum of |P|
  double loaded_contacts = 0;
  double largest = 0;  ///< net force on a particle, or torque over radius; see Network::over_force2
  double wall_imbalance = 0;  ///< the largest net force on a driven wall, relative to its load
  double skin_used = 0;       ///< the largest displacement, in halves of the skin
  double largest_turn = 0;    ///< by the measure of Network::over_radius2

  /// A trial starts from the present state. It finds the energy correction, and teaches the
  /// network's memories what it met on the way.
  enum class Move { kJump, kTrial };

  /// Collective.
  void evaluate(Network& network, const std::vector<Quad>& displacement, Move move,
                Communicator& communicator);

  /// Collective. Once states and particles' forces are up to date, passes on what is owed, and
  /// finds the forces on driven walls and the extremes.
  void finish_update(Network& network, const std::vector<Quad>& displacement,
                     Communicator& communicator);

  /// Collective. Sets `largest`, `wall_imbalance`, `skin_used` and `largest_turn`.
  void find_extremes(const Network& network, const std::vector<Quad>& displacement,
                     Communicator& communicator);

  /// Collective. The sum of the net forces on the particles that this network moves.
  Vec3 net(const Network& network, Communicator& communicator) const;

  /// The force against which imbalances are judged.
  double reference_force() const {
    return std::max(total_force / std::max(loaded_contacts, 1.0), kFloor);
  }

  double residual() const {
    return std::isfinite(total_force) ? std::max(largest / reference_force(), wall_imbalance)
                                      : HUGE_VAL;
  }
};

}  // namespace powderpress
