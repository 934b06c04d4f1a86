#pragma once

#include <vector>

#include "solver/linear/spring_matrix.h"

namespace powderpress {

/// (H + damping I) step = force
struct LinearSystem {
  Unknowns& unknowns;
  SpringMatrix& matrix;
  float damping;
  const std::vector<Quad>& force;  ///< by node
  Communicator& communicator;
};

/// Solves such a system roughly. Tuning::Linear says which one does.
class LinearSolver {
 public:
  struct Result {
    int products = 0;
    bool met_negative_curvature = false;  ///< the step is then the one reached so far
  };

  virtual ~LinearSolver() = default;

  /// Collective. Writes the unknown nodes of `step`, and zeroes the rest. The step must be the best
  /// along its own direction: step . (H + damping I) step = force . step.
  virtual Result solve(const LinearSystem& system, std::vector<Quad>& step) = 0;
};

}  // namespace powderpress
