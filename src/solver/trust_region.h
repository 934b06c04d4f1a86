#pragma once

#include <deque>
#include <vector>

#include "solver/conjugate_gradient.h"
#include "solver/effort.h"
#include "solver/problem.h"

namespace powderpress {

/// Lowers the energy of one network, a step at a time.
///
/// The trust region has Levenberg's form: a step solves (H + damping I) step = force, and the
/// damping falls or rises as the quadratic model proves right or wrong. H holds each contact's
/// tangent stiffness or, if larger, the secant that it recently showed. See docs/solver.md.
class TrustRegion {
 public:
  static constexpr double kFirstDamping = 0.01;

  Network& network() { return network_; }
  const Forces& forces() const { return forces_; }
  double damping() const { return damping_; }
  void set_damping(double damping) { damping_ = damping; }

  /// The work done since the last call.
  Effort take_effort();

  /// Collective. Must follow any change to the network from outside. Given the problem of which
  /// the network is the whole, all net forces from here on are exact.
  void restart(Communicator& communicator, Problem* exact = nullptr);

  /// Collective. Makes the present net forces exact.
  void verify(Problem& problem);

  /// Collective. Takes one step, or stays put with a smaller trust region.
  void iterate(double tolerated_force);

 private:
  /// The model's drop in energy over a fraction t of the step is t slope - t^2 curvature / 2.
  struct Prediction {
    double slope = 0;
    double curvature = 0;

    double drop(double t) const { return t * (slope - t * curvature / 2); }
  };

  void evaluate(const std::vector<Quad>& displacement, const Forces* before, Forces& forces);
  double limit_step();
  Prediction predict(bool step_was_limited);
  double try_step(double fraction, const Prediction& prediction);
  void take_step(double drop, const Prediction& prediction);
  double tolerable_rise() const;
  void adapt_damping(double ratio, double needed);

  Network network_;
  Communicator* communicator_ = nullptr;
  Problem* exact_ = nullptr;
  double damping_ = 0;
  Effort effort_;
  std::deque<double> recent_drops_;  ///< the latest first

  Forces forces_;
  std::vector<Quad> trial_;
  Forces trial_forces_;

  Hessian hessian_;
  ConjugateGradient conjugate_gradient_;
  std::vector<Quad> step_;
  std::vector<Quad> step_product_;
};

}  // namespace powderpress
