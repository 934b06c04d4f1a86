#pragma once

#include <vector>

#include "solver/descent/incidence.h"
#include "solver/terms/forces.h"

namespace powderpress {

/// Chooses the particles of a patch: those furthest from balance, and their neighbours. Apart from
/// a few light passes over the nodes, it takes time in proportion to what it marks.
class Marking {
 public:
  /// Must precede the first marking of a new network.
  void survey(const Network& /*network*/) { knows_incidence_ = false; }

  /// Collective. Marks the particles whose imbalance exceeds `threshold`, and `layers` shells of
  /// neighbours around them. Returns their share of the network's movers. As soon as that passes
  /// `largest_share` it gives up, and the marks are of no use.
  double mark(Network& network, const Forces& forces, double threshold, int layers,
              double largest_share, Communicator& communicator);

  bool has(unsigned node) const { return marked_[node] != 0; }

  /// The first nodes of the marked particles, ghosts included, in ascending order.
  const std::vector<int>& nodes() const { return nodes_; }

  /// Lists the places of the contacts that have a marked end, pairs first. Returns how many are
  /// pairs.
  int list_contacts(const Network& network, std::vector<int>& places) const;

 private:
  void mark_seeds(const Network& network, const Forces& forces, double threshold);
  void list_nodes();
  void grow(const Network& network);

  Incidence incidence_;
  bool knows_incidence_ =
      false;                  ///< it is found late, as many markings give up before they need it
  std::vector<char> marked_;  ///< by node; only a particle's first node counts
  std::vector<int> nodes_;
};

}  // namespace powderpress
