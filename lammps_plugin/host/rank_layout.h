#pragma once

#include <optional>

#include "host/messages.h"
#include "support/rank_grid.h"

namespace powderpress {

/// Shares a bed evenly among the ranks, for a deck that has not said how to. LAMMPS would cut the
/// box, and a die's box is tall and mostly empty.
class RankLayout {
 public:
  explicit RankLayout(LAMMPS* lmp) : lmp_(lmp) {}

  /// Collective. Comes before a load step. Returns whether atoms have changed ranks, in which case
  /// they have no ghosts or lists.
  bool keep_even();

  /// Collective. The same, for a deck that is about to choose. It gets back LAMMPS's own grid, for
  /// which it may have counted its cuts.
  bool hand_over();

 private:
  bool is_left_to_us() const;
  double imbalance() const;
  RankGrid best_grid() const;
  RankGrid present_grid() const;
  void cut_bed(const RankGrid& grid);

  LAMMPS* lmp_;
  std::optional<RankGrid> first_grid_;  ///< LAMMPS's own, once we have cut the bed
  std::optional<double> attained_ = 1;  ///< the imbalance one step after the last cut
  bool is_handed_over_ = false;
};

}  // namespace powderpress
