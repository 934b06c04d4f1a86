#pragma once

#include <vector>

#include "solver/terms/cells.h"
#include "solver/terms/friction.h"
#include "solver/terms/normal_contact.h"
#include "solver/terms/periods.h"
#include "solver/terms/rolling.h"
#include "solver/terms/walls.h"

namespace powderpress {

/// The parts of the energy.
using Terms = TermList<NormalContact, Friction, Rolling, Walls, Cells>;

/// One rank's part of an equilibrium problem: a whole bed, or a patch of one.
///
/// It is held in single precision, which doubles the width of every vector instruction. That costs
/// no accuracy where it matters, because the unknowns are displacements from a reference
/// configuration whose distances were worked out in double precision. Lengths are in units of the
/// mean radius R and forces in units of kappa R^2.
struct Network : Unknowns, Terms::Coefficients, Periods::Coefficients {
  ContactTerms::Acting acting;
  double length_unit = 1;
  float fine_radius = 0;  ///< below which a particle is a fine: see Bed::least_length_scale()
  double patch_cost = 1;  ///< of a particle in a patch, against one with contacts alone
  double longest_turn = HUGE_VAL;  ///< in a round, by the measure of `over_radius2`
  int wall_tile = 0;               ///< pairs come first, and wall contacts from this tile on

  // By node:
  std::vector<Quad> displacement;
  std::vector<float> over_force2;  ///< the measure of imbalance: 1 / Scales::force_multiple()^2

  // By unknown node:
  std::vector<Quad> load;

  /// The measure of a node's moves: 1 / length scale^2, or (weight / radius)^2 for a turn.
  std::vector<float> over_radius2;

  bool has_fines_beside(int cell) const {
    return cells[cell].weight > tuning.springs.weight_beside_fines;
  }

  /// Sizes the tiles for so many contacts, and pads them.
  void make_room(int pairs, int at_walls);

  /// Calls visit(tile, lane) for each lane that so many contacts leave over.
  template <class Visit>
  void for_each_spare_lane(int pairs, int at_walls, Visit visit) const {
    for (const int end : {pairs, wall_tile * kLanes + at_walls}) {
      const auto [tile, first_spare] = tile_and_lane(end);
      for (int lane = first_spare; lane % kLanes != 0; ++lane) visit(tile, lane);
    }
  }
};

}  // namespace powderpress
