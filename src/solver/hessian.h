#pragma once

#include <vector>

#include "solver/forces.h"

namespace powderpress {

/// The second derivative in the trust region's quadratic model: a spring for each closed contact,
/// applied without forming a matrix.
class Hessian {
 public:
  /// Builds the springs, and lets the network's memories fade.
  void assemble(Network& network, const Forces& forces);

  /// Adds H `move` to `result`. Ghosts in `move` must be up to date.
  void add_product(const std::vector<Quad>& move, std::vector<Quad>& result) const;

  /// The symmetric 3 x 3 block of a node.
  struct Block {
    Quad diagonal;      ///< xx, yy, zz
    Quad off_diagonal;  ///< xy, yz, zx
  };

  /// This rank's share of H's diagonal blocks, less the sideways stiffness of normal forces.
  const std::vector<Block>& blocks() const { return blocks_; }

  int springs() const { return normal_count_; }

  /// Slots of two nodes.
  struct Ends {
    unsigned first;
    unsigned second;
  };

  /// Two tangents, each with its stiffness in the spare lane.
  struct ShearSpring {
    Quad along;
    Quad across;
    Ends ends;
    float lever;
  };

 private:
  /// Couples a particle to the position of a driven wall.
  struct DriveSpring {
    Quad coupling;  ///< spare: the stiffness that the wall's position meets
    unsigned particle_slot;
    int wall_node;
  };

  void add_drive_springs(const Network& network, const Forces& forces, int tile,
                         const Lanes<float>& stiffness);

  /// The force is v (v . d) + t d for a relative displacement d, with t in v's spare lane.
  std::vector<Quad> normal_;
  std::vector<Ends> normal_ends_;
  int normal_count_ = 0;
  std::vector<ShearSpring> shear_;
  int shear_count_ = 0;
  std::vector<DriveSpring> drives_;
  std::vector<Block> blocks_;
};

}  // namespace powderpress
