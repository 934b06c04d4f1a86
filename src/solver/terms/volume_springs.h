#pragma once

#include <vector>

#include "solver/linear/spring_matrix.h"

namespace powderpress {

/// Springs of rank one, g g^T, each over the few nodes at which its g is not zero. For a cell, g is
/// the gradient of its volume times the root of its stiffness.
class VolumeSprings {
 public:
  /// Empties the list, with room for so many entries in all.
  void make_room(int entries);

  /// An entry is written in any case, as whether it is wanted is too random to branch on.
  void enter_if(bool is_wanted, unsigned slot, Quad gradient) {
    slots_[count_] = slot;
    gradients_[count_] = gradient;
    count_ += is_wanted ? 1 : 0;
  }

  /// Makes a spring of the entries since the last.
  void close() { ends_.push_back(count_); }

  void add_blocks(NodeBlocks& blocks) const;
  void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

 private:
  Buffer<unsigned> slots_;
  Buffer<Quad> gradients_;
  std::vector<int> ends_;
  long count_ = 0;
};

}  // namespace powderpress
