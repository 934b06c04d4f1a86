#pragma once

#include <deque>
#include <vector>

#include "solver/descent/patch.h"
#include "solver/descent/problem.h"
#include "solver/descent/quadratic_model.h"
#include "solver/iteration.h"

namespace powderpress {

/// Lowers the energy of one network, a step at a time.
///
/// The trust region has Levenberg's form: a step solves (H + damping I) step = force, and the
/// damping falls or rises as the quadratic model proves right or wrong. H holds each contact's
/// tangent stiffness or, if larger, the secant that it recently showed. See docs/solver.md.
class TrustRegion {
 public:
  Network& network() { return network_; }
  const Network& network() const { return network_; }
  const Forces& forces() const { return forces_; }
  double damping() const { return damping_; }
  void set_damping(double damping) { damping_ = damping; }

  /// Whether the trust region has shrunk to nothing, as it does at a jump in the energy.
  bool is_stuck() const { return damping_ > tuning().collapsed_damping; }

  /// Whether a particle has moved or turned so far that it needs a new reference configuration.
  bool has_outrun_skin() const {
    return forces_.skin_used > network_.tuning.search.most_skin_used ||
           forces_.largest_turn > network_.longest_turn;
  }

  /// The work done since the last call of take_effort().
  const Effort& effort() const { return effort_; }
  Effort take_effort();

  /// Collective. Must follow any change to the network from outside. Given the problem of which
  /// the network is the whole, all net forces from here on are exact.
  void restart(Communicator& communicator, Problem* exact = nullptr);

  /// Collective. Takes over what `part` has made of a patch of this network.
  void absorb(const Patch& patch, const TrustRegion& part);

  /// Collective. Makes the present net forces exact.
  void verify(Problem& problem);

  /// Collective. Takes one step, or stays put with a smaller trust region.
  Iteration iterate(QuadraticModel& model, double tolerated_force);

  /// Collective. Moves all particles alike, so as to balance the sum of their forces.
  Iteration shift(QuadraticModel& model);

 private:
  /// A point along a proposed step.
  struct Trial {
    double fraction = 0;
    double drop = 0;   ///< in energy
    double slope = 0;  ///< of the drop against the fraction
  };

  const Tuning::TrustRegion& tuning() const { return network_.tuning.region; }
  void evaluate(const std::vector<Quad>& displacement, Forces::Move move);
  Trial try_step(const Trial& last, double fraction, const Proposal& proposal);
  Iteration take_step(Iteration::Kind kind, const Proposal& proposal);
  Trial shorten_until_accepted(Trial trial, const Proposal& proposal);
  double tolerable_rise() const;
  void adapt_damping(double agreement, double needed);

  Network network_;
  Communicator* communicator_ = nullptr;
  Problem* exact_ = nullptr;
  double damping_ = 0;
  Effort effort_;
  std::deque<double> recent_drops_;  ///< the latest first

  Forces forces_;  ///< at the network's displacement or, during a step, at the trial
  std::vector<Quad> trial_;
};

}  // namespace powderpress
