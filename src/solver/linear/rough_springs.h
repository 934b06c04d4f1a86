#pragma once

#include "solver/linear/spring_matrix.h"

namespace powderpress {

/// Springs between particles that turn, each of which has a node for its rotation after that for
/// its displacement. With d the difference of the two displacements, w the sum of the two turns and
/// m the normal times the lever, the first particle feels the force G + t d and both the torque
/// G x m, where
///
///     G = k s - u (u . s) + c m (m . d)        s = d - w x m
///
/// Unlike an axial spring, one is stored once, as a product's arithmetic outweighs its scattering.
class RoughSprings {
 public:
  struct Fields {
    enum Name {
      kArm,                ///< m
      kRelief = kArm + 3,  ///< u, along which a sliding contact is softer
      kShear = kRelief + 3,
      kAxial,
      kSideways,
      kColumns
    };
  };

  struct Tile : Columns<Fields> {
    Lanes<unsigned> first;  ///< slots of the displacements' nodes
    Lanes<unsigned> second;
  };

  /// Empties the list, with room for so many tiles.
  void make_room(int tiles);
  void add(const Tile& tile, const Lanes<int>& is_needed);

  /// Ends the list. Adds the diagonal blocks, less the t of each spring.
  void finish(unsigned fixed_slot, NodeBlocks& blocks);

  int size() const { return count_; }
  void add_product(const float* move, float* forces) const;

 private:
  template <class Visit>
  void for_each_batch(Visit visit) const;

  Buffer<Tile> tiles_;
  int count_ = 0;
};

}  // namespace powderpress
