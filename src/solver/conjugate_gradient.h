#pragma once

#include <array>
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

  /// Collective. Writes the unknown nodes of `step`, and zeroes the rest.
  Result solve(Network& network, const Hessian& hessian, float damping,
               const std::vector<Quad>& force, Communicator& communicator, std::vector<Quad>& step);

  /// The vectors of the iteration, by node.
  struct Vectors {
    std::vector<Quad> residual;
    std::vector<Quad> preconditioned;
    std::vector<Quad> product;  ///< of H and `preconditioned`
    std::vector<Quad> direction;
    std::vector<Quad> direction_product;
    std::array<std::vector<float>, 6> inverse;  ///< of each block: xx, yy, zz, xy, yz, zx
  };

 private:
  void prepare(const Network& network, const Hessian& hessian, float damping,
               Communicator& communicator);
  void share_wall_nodes(int walls, Communicator& communicator);

  Vectors vectors_;
};

}  // namespace powderpress
