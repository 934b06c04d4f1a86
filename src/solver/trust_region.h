#pragma once

#include <vector>

#include "solver/conjugate_gradient.h"
#include "solver/effort.h"
#include "solver/forces.h"
#include "solver/hessian.h"

namespace powderpress {

/// Lowers the energy of one network, a step at a time.
///
/// The trust region has Levenberg's form: a step solves (H + damping I) step = force, and the
/// damping falls or rises as the quadratic model proves right or wrong. H holds each contact's
/// tangent stiffness or, if larger, the secant that it recently showed. See docs/solver.md.
class TrustRegion {
 public:
  Network& network() { return network_; }
  const Forces& forces() const { return forces_; }
  double damping() const { return damping_; }
  void set_damping(double damping) { damping_ = damping; }

  /// The work done since the last call.
  Effort take_effort();
  Effort peek() const { return effort_; }

  /// Collective. Must follow any change to the network from outside.
  void restart(const Scales& scales, Communicator& communicator);

  /// Collective. Takes one step, or stays put with a smaller trust region.
  void iterate(double tolerated_force);
  double longest_ = 0;

 private:
  /// The model's drop in energy over a fraction t of the step is t slope - t^2 curvature / 2.
  struct Prediction {
    double slope = 0;
    double curvature = 0;
    double external_slope = 0;  ///< the part of the slope that is work of loads and body forces

    double drop(double t) const { return t * (slope - t * curvature / 2); }
  };

  bool limit_step();
  Prediction predict(bool step_was_limited, double force_unit);
  double try_step(double fraction, const Prediction& prediction);
  void place_trial(double length);
  double work_of(const Forces& forces) const;
  double external_work() const;

  Network network_;
  Scales scales_;
  Communicator* communicator_ = nullptr;
  double damping_ = 0;
  Effort effort_;
  std::vector<double> drops_; double drop_ = 0, predicted_ = 0;

  Forces forces_;
  Configuration trial_;
  Forces trial_forces_;

  Hessian hessian_;
  ConjugateGradient conjugate_gradient_;
  std::vector<Quad> step_;
  double step_unit_ = 0;  ///< the length that a one in step_ stands for
  std::vector<Quad> step_product_;
};

}  // namespace powderpress
