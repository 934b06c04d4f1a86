#pragma once

#include <vector>

#include "solver/hessian.h"

namespace powderpress {

/// Solves (H + damping I) step = force roughly, with block-Jacobi preconditioning. It follows
/// Chronopoulos and Gear's arrangement, in which an iteration needs one reduction.
class ConjugateGradient {
 public:
  struct Result {
    int products = 0;
    bool met_negative_curvature = false;  ///< the step is then the one reached so far
  };

  /// Collective. Writes the unknown nodes of `step`, for the right-hand side force_unit * forces.
  Result solve(Network& network, const Hessian& hessian, float damping, const Forces& forces,
               double force_unit, Communicator& communicator, std::vector<Quad>& step);

  /// The vectors of the iteration, by node.
  struct Vectors {
    std::vector<Quad> residual;
    std::vector<Quad> preconditioned;
    std::vector<Quad> product;  ///< of the matrix and `preconditioned`
    std::vector<Quad> direction;
    std::vector<Quad> direction_product;
    std::vector<Block> inverse;
  };

 private:
  void prepare(const Network& network, const Hessian& hessian, float damping, const Forces& forces,
               double force_unit, Communicator& communicator);
  void share_wall_nodes(int walls, float damping, Communicator& communicator);

  Vectors vectors_;
};

}  // namespace powderpress
