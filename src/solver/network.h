#pragma once

#include <vector>

#include "bed/contact_set.h"
#include "solver/halo.h"
#include "solver/host.h"

namespace powderpress {

/// Typical magnitudes in a bed, the same on every rank.
struct Scales {
  double radius = 1;
  double smallest_radius = 1;
  double kappa = 1;

  /// Collective.
  static Scales of(const Bed& bed, Communicator& communicator);

  double stiffness() const { return kappa * radius; }

  /// Forces are judged against the mean contact force, but never against less than this.
  double force_floor() const { return 0.01 * kappa * radius * radius; }
};

/// Numbers the unknowns, in nodes of three. First comes a node for each wall under force control,
/// of which only x is used. Each particle then has a node for its displacement and, with friction,
/// one for its rotation times its radius. A last, fixed particle stands for the walls.
///
/// Every rank has the walls' nodes: a displacement there is the same on all ranks, and a force is
/// the sum over ranks. Dot products thus need no special case.
struct Nodes {
  int walls = 0;
  int stride = 1;
  int movers = 0;  ///< the leading particles, for which this rank solves
  int particles = 0;

  bool rotate() const { return stride == 2; }
  int of(int particle) const { return walls + stride * particle; }
  int fixed() const { return of(particles); }
  int unknown() const { return of(movers); }
  int count() const { return of(particles + 1); }
};

/// One rank's part of an equilibrium problem: a whole bed, or a patch of one.
struct Network {
  Configuration where;
  ContactSet contacts;
  const ContactLaw* law = nullptr;
  Nodes nodes;
  Halo halo;

  /// A pair whose second particle has this index or a higher one is on another rank's list too.
  int shared_from = 0;

  std::vector<int> driven_walls;  ///< the wall of each leading node
  std::vector<Freedom> freedom;   ///< by mover
  std::vector<Vec3> body_force;   ///< by mover; may be empty

  /// Where the movers and the driven walls were when the contacts were collected.
  std::vector<Vec3> home;
  std::vector<double> wall_home;

  /// By contact: the stiffness that recent trials met where it exceeded the tangent.
  std::vector<float> secant_memory;

  /// By contact, with friction: the share of its secant stiffness that a sliding contact is given
  /// along the direction of sliding.
  std::vector<float> sticking_memory;

  /// Collective. Becomes the problem of the host's whole bed.
  void assemble(Host& host);

  int second_node(int contact) const {
    return contact < contacts.pairs() ? nodes.of(contacts.second[contact]) : nodes.fixed();
  }
};

}  // namespace powderpress
