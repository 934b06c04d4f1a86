#pragma once

#include <vector>

#include "solver/forces.h"
#include "solver/network.h"

namespace powderpress {

/// The neighbourhood of the particles that are furthest from balance, as a network of its own in
/// which the surrounding particles and all walls are held. Lowering a patch's energy lowers the
/// whole network's by as much.
class Patch {
 public:
  /// Collective. Marks the particles whose imbalance exceeds `threshold`, and `layers` shells of
  /// neighbours around them. Returns their share of the network's movers, or a number above
  /// `largest_share` as soon as the share passes it.
  double mark(Network& whole, const Forces& forces, double threshold, int layers,
              double largest_share, Communicator& communicator);

  /// Makes `part` the network of the marked particles.
  void extract(const Network& whole, Network& part);

  /// Copies places and memories back.
  void merge(const Network& part, Network& whole) const;

 private:
  void grow(Network& whole);
  void number_particles(const Network& whole, Network& part);

  std::vector<char> marked_;  ///< by particle of the whole
  std::vector<char> grown_;
  std::vector<int> contacts_;    ///< of the whole, by contact of the part
  std::vector<int> particles_;   ///< of the whole, by particle of the part
  std::vector<int> renumbered_;  ///< the inverse of particles_
};

}  // namespace powderpress
