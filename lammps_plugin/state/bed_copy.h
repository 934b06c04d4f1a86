#pragma once

#include <array>
#include <optional>
#include <vector>

#include "bed/contact_set.h"
#include "state/atom_history.h"
#include "state/pair_model.h"

namespace powderpress {

/// LAMMPS's atoms as the core's Bed, and its contacts. They are copies, so they can be read between
/// runs whatever a deck does to the atoms.
class BedCopy {
 public:
  explicit BedCopy(LAMMPS* lmp);
  BedCopy(const BedCopy&) = delete;
  BedCopy& operator=(const BedCopy&) = delete;

  const Bed& bed() const { return bed_; }
  const ContactSet& contacts() const { return contacts_; }

  void adopt(const PairModel& model);

  /// Makes both anew. Ghosts and neighbour lists must be current.
  void collect(AtomHistory& history, std::vector<Wall> walls);

  /// Collective. Follows collect() or follow_atoms().
  void update_cells(AtomHistory& history);

  /// Copies the atoms' positions. Returns false if the contacts must be collected again.
  bool follow_atoms();
  void outdate() { collected_at_.reset(); }

  /// Unwraps atoms by the present box from here on. Slip over a wall is a difference of unwrapped
  /// positions, and must not include what a change of the box does to distant images.
  void keep_box();

  /// Brings Bed::unwrapping up to that box, as collect() does.
  void unwrap();

 private:
  void read_atoms(AtomHistory& history);

  LAMMPS* lmp_;
  MaterialTable materials_;
  ContactLaw law_;
  Bed bed_;
  ContactSet contacts_;
  std::optional<std::vector<Vec3>> collected_at_;  ///< absent while contacts_ is out of date
  std::array<Vec3, 3> kept_edges_;
};

}  // namespace powderpress
