#include "solver/linear/block_jacobi.h"

#include "solver/linear/conjugate_gradient.h"

namespace powderpress {

void BlockJacobi::prepare(const LinearSystem& system) {
  wall_rows_.clear();
  for (int node = 0; node < system.unknowns.nodes.walls; ++node) {
    const int row = system.matrix.rows().row_of(node);
    const float own = system.matrix.blocks()[row / kSlice][0][row % kSlice];
    wall_rows_.push_back(
        {row / kSlice, row % kSlice, system.communicator.sum_of(own + system.damping)});
  }
}

std::unique_ptr<LinearSolver> make_block_jacobi_solver() {
  return std::make_unique<ConjugateGradient<BlockJacobi>>();
}

}  // namespace powderpress
