#pragma once

#include <vector>

#include "solver/linear/spring_matrix.h"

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
  Result solve(Unknowns& unknowns, SpringMatrix& matrix, float damping,
               const std::vector<Quad>& force, Communicator& communicator, std::vector<Quad>& step);

 private:
  /// The vectors of the iteration, for one slice of the matrix's rows.
  struct Slice {
    Strips<3> residual;
    Strips<3> direction;
    Strips<3> direction_product;
    Strips<3> step;
    Strips<6> inverse;  ///< of each block: xx, yy, zz, xy, yz, zx
  };

  /// A driven wall's node, of which every rank holds a share.
  struct WallRow {
    int slice;
    int lane;
    double stiffness;  ///< over all ranks
  };

  Result iterate(Unknowns& unknowns, SpringMatrix& matrix, float damping, double own_size,
                 Communicator& communicator);
  void find_wall_rows(int walls, const SpringMatrix& matrix, float damping,
                      Communicator& communicator);
  double precondition_walls(Communicator& communicator);

  // These two precondition the residual r to z, and return this rank's share of z . r.
  template <class P>
  double start(P packs, const Unknowns& unknowns, const SpringMatrix& matrix, float damping,
               const float* force);
  template <class P>
  double advance(P packs, const SpringMatrix& matrix, float alpha, float beta);

  Buffer<Slice> slices_;
  std::vector<Quad> preconditioned_;  ///< by node
  std::vector<WallRow> wall_rows_;
};

}  // namespace powderpress
