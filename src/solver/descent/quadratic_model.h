#pragma once

#include <memory>
#include <vector>

#include "solver/linear/linear_solver.h"
#include "solver/terms/hessian.h"

namespace powderpress {

/// A step, and what the quadratic model expects of it.
struct Proposal {
  const std::vector<Quad>& step;  ///< by node, ghosts included; valid until the next proposal
  int products = 0;

  /// Whether the damping was too weak to bound the step, which has been cut short as a whole.
  bool is_out_of_bounds = false;

  double longest = 0;  ///< the longest move that was asked for
  double slope = 0;
  double curvature = 0;

  double expected_drop() const { return slope - curvature / 2; }
};

/// Finds the trust region's steps. It keeps nothing from one to the next but work space, so one
/// model can serve a bed and all its patches.
class QuadraticModel {
 public:
  /// Collective. Solves (H + damping I) step = force, and lets the network's memories fade.
  Proposal propose(Network& network, const Forces& forces, double damping,
                   Communicator& communicator);

  /// Collective. The best move of all particles alike, along their net force and without damping.
  Proposal propose_shift(Network& network, const Forces& forces, Communicator& communicator);

 private:
  const std::vector<Quad>& folded(const Network& network, const std::vector<Quad>& forces);
  LinearSolver& solver_for(const Network& network);
  void limit_step(Network& network, const std::vector<Quad>& force, double excess,
                  Communicator& communicator, Proposal& proposal);

  Hessian hessian_;
  std::unique_ptr<LinearSolver> solver_;
  decltype(Tuning::Linear::make_solver) made_by_ = nullptr;
  std::vector<Quad> folded_forces_;
  std::vector<Quad> step_;
  std::vector<Quad> clipped_;
};

}  // namespace powderpress
