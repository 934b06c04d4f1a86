#pragma once

#include <vector>

#include "solver/terms/term.h"

namespace powderpress {

using Rotationf = BasicRotation<float>;

/// How the particles of a network had turned in its reference configuration, since the last commit.
/// A particle's second node holds its further turn, times its radius: see Rotation::then_turned().
class Attitudes {
 public:
  void pose(const ReferenceBed& reference, const Nodes& nodes, bool may_settle);
  void extract(const Attitudes& whole, const Nodes& whole_nodes, const Cut& cut);

  /// Each particle's rotation at a displacement, as a quaternion at its first node. The scalar is
  /// in the spare lane.
  void turn(const Nodes& nodes, const std::vector<Quad>& displacement,
            std::vector<Quad>& rotations) const;

  /// Turns do not add up. This corrects the sum `to` of a displacement and a step, so that the step
  /// turns each particle about the axis that it names.
  void compose(const Nodes& nodes, const std::vector<Quad>& from, std::vector<Quad>& to) const;

  Rotationf rotation_of(int particle, Quad turn) const;

  // See spin.h. A particle that has been settled has its turn measured from there.

  void forbid_settling(int particle) { settling_[particle] = Settling::kForbidden; }
  bool may_settle(int particle) const { return settling_[particle] != Settling::kForbidden; }
  bool is_settled(int particle) const { return settling_[particle] == Settling::kDone; }
  bool has_settled() const { return has_settled_; }
  void note_settled(int particle);

 private:
  enum class Settling : char { kForbidden, kAllowed, kDone };

  // By particle, with the fixed one:
  std::vector<Quad> rotations_;
  std::vector<float> over_radius_;
  std::vector<Settling> settling_;

  bool has_settled_ = false;
};

}  // namespace powderpress
