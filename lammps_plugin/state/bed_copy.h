#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "bed/commit.h"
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

  /// The same, but see ContactSet::mend().
  void mend(AtomHistory& history, std::vector<Wall> walls);

  /// Collective. Follows collect() or follow_atoms().
  void update_cells(AtomHistory& history);

  /// Copies the atoms' positions and rotations. Returns false if the pairs must be collected again:
  /// if an atom has changed, or has used more than this share of its half of the skin.
  bool follow_atoms(AtomHistory& history, double share_of_skin = 1);

  /// Collects the wall contacts again. Follows follow_atoms(), and returns as it does.
  bool follow_walls(std::vector<Wall> walls);

  /// Makes the present state history. See commit_in_place().
  void commit(AtomHistory& history, const TileVisit& visit);

  /// Follows collect(). See settle_slip().
  void restart_slip(AtomHistory& history);

  void set_periods(std::vector<DrivenPeriod> periods) {
    bed_.configuration.periods = std::move(periods);
  }

  /// Must follow any change to what the atoms remember that has passed the contacts by.
  void outdate() { is_outdated_ = true; }

  /// The same for one atom and its partners.
  void outdate(int i) { contacts_.homes[i] = {}; }

  /// Unwraps atoms by the present box from here on. Slip over a wall is a difference of unwrapped
  /// positions, and must not include what a change of the box does to distant images.
  void keep_box();

 private:
  bool has_same_atoms(const AtomHistory& history) const;
  void read_atoms(AtomHistory& history);
  void read_history(AtomHistory& history);
  void unwrap();

  LAMMPS* lmp_;
  MaterialTable materials_;
  ContactLaw law_;
  bool uses_lists_ = false;
  Bed bed_;
  ContactSet contacts_;
  bool is_outdated_ = true;        ///< whether contacts_ is beyond mending
  std::optional<int> most_pairs_;  ///< of any particle in contacts_, once it has been asked for
  std::array<Vec3, 3> kept_edges_;
};

}  // namespace powderpress
