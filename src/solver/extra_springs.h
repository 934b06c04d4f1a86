#pragma once

#include <vector>

#include "solver/forces.h"
#include "solver/rows.h"

namespace powderpress {

/// The springs that friction and driven walls add to the quadratic model. They are applied one at
/// a time, to vectors by node.
class ExtraSprings {
 public:
  void begin(const Network& network);

  /// Adds the springs of a tile, given NormalSprings' stiffness, and lets its memories fade.
  void add(Network& network, const Forces& forces, int tile, const Lanes<float>& stiffness);

  bool empty() const { return shear_count_ == 0 && drives_.empty(); }

  /// The forces of a move, by node. Not for an empty set.
  const Buffer<Quad>& multiply(const std::vector<Quad>& move);

  /// The symmetric 3 x 3 block of each node. Not for an empty set.
  struct Blocks {
    Buffer<Quad> diagonal;      ///< xx, yy, zz
    Buffer<Quad> off_diagonal;  ///< xy, yz, zx
  };
  const Blocks& blocks() const { return blocks_; }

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

  Buffer<ShearSpring> shear_;
  int shear_count_ = 0;
  std::vector<DriveSpring> drives_;
  Blocks blocks_;
  Buffer<Quad> product_;
};

}  // namespace powderpress
