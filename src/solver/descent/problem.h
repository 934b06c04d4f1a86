#pragma once

#include <vector>

#include "bed/contact_set.h"
#include "bed/scales.h"
#include "solver/host.h"
#include "solver/terms/forces.h"
#include "solver/terms/network.h"

namespace powderpress {

/// A host's bed in double precision, and its translation to and from the solver's Network.
/// It is valid until the host's next refresh.
class Problem {
 public:
  /// Collective. Makes the host's present configuration the reference of `network`. A turn counts
  /// as a move of `turn_weight` radii to the radian.
  void pose(Host& host, Network& network, double turn_weight = 1);

  const Scales& scales() const { return scales_; }

  /// Where a displacement from the reference configuration puts the particles and walls.
  const Configuration& place(const std::vector<Quad>& displacement);

  /// Moves the host to the network's displacement, with any slip that has been settled there.
  void hand_back(const Network& network);

  /// Collective. Replaces the net forces in `forces` by ones worked out in double precision, with
  /// no approximation of slip.
  void evaluate_exactly(Network& network, const std::vector<Quad>& displacement, Forces& forces);

 private:
  void describe_nodes(Network& network, double turn_weight) const;
  void describe_contacts(Network& network) const;
  Vec3 load_on(int node) const;
  const ContactSet& contacts() const { return host_->contact_set(); }

  Host* host_ = nullptr;
  Scales scales_;
  Nodes nodes_;
  std::vector<int> driven_walls_;
  Configuration placed_;
  std::vector<Vec3> exact_forces_;
};

}  // namespace powderpress
