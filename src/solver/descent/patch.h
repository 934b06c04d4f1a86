#pragma once

#include <vector>

#include "solver/descent/marking.h"

namespace powderpress {

/// Some particles of a network, as a network of their own in which the surrounding particles and
/// all walls are held. Lowering a patch's energy lowers the whole network's by as much.
class Patch {
 public:
  /// Makes `part` the network of the marked particles.
  void extract(const Network& whole, const Marking& marking, Network& part);

  /// Notes the part's forces before it moves.
  void note_start(const Forces& part_forces);

  /// Copies back displacements, memories and the contacts' states, and adds to `forces` what has
  /// changed in the part. Forces::finish_update() must follow.
  void merge(const Network& part, const Forces& part_forces, Network& whole, Forces& forces) const;

 private:
  void number_particles(const Network& whole, const Marking& marking, Network& part);
  void copy_nodes(const Network& whole, Network& part) const;
  void merge_nodes(const Network& part, const Forces& part_forces, Network& whole,
                   Forces& forces) const;

  Cut cut_;
  std::vector<Quad> first_forces_;  ///< by node of the part
  std::vector<Quad> first_owed_;
  double first_total_force_ = 0;
  double first_loaded_contacts_ = 0;
};

}  // namespace powderpress
