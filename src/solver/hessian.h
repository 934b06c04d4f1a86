#pragma once

#include <vector>

#include "solver/forces.h"
#include "solver/quad.h"

namespace powderpress {

/// The second derivative in the trust region's quadratic model: a spring for each contact, applied
/// without forming a matrix. It only steers the search, so single precision serves and halves the
/// memory traffic. Stiffnesses are in units of Scales::stiffness().
class Hessian {
 public:
  /// Builds the springs, and lets the network's memories fade.
  void assemble(Network& network, const Forces& forces, const Scales& scales);

  /// Adds H `move` to `result`. Ghosts in `move` must be up to date.
  void add_product(const Quad* move, Quad* result) const;

  /// This rank's share of the positive part of H's diagonal blocks, by node.
  const std::vector<Block>& diagonal() const { return diagonal_; }

  /// Springs with force = sign v (v . d) + t d for a relative displacement d; t is v's spare lane.
  struct NormalSprings {
    struct Ends {
      int first;
      int second;
    };
    std::vector<Ends> ends;
    std::vector<Quad> springs;
    int count = 0;
  };

  /// Two tangents, each with its stiffness in the spare lane.
  struct ShearSpring {
    Quad along;
    Quad across;
    int first;
    int second;
    float lever;
  };

  /// Couples a particle to the position of a driven wall.
  struct DriveSpring {
    Quad coupling;  ///< spare: the stiffness that the wall's position meets
    int particle;
    int wall;
  };

 private:
  void add_drive_springs(const Network& network, const Forces& forces, float unit);

  NormalSprings stiffening_;
  NormalSprings softening_;  ///< bonds past their peak, whose sign is negative
  std::vector<ShearSpring> shear_;
  std::vector<DriveSpring> drives_;
  std::vector<Block> diagonal_;
};

}  // namespace powderpress
