#pragma once

#include <algorithm>
#include <cmath>

#include "solver/terms/forces.h"

namespace powderpress {

/// The remedies for a search that has taken so many iterations. The model that it descends on
/// leaves things out, most of all of friction and cells, and can lead it round in circles.
/// Tuning::Stalls gives the reason for each.
struct Stalls {
  const Tuning::Stalls& tuning;
  int iterations;

  bool must_settle_slip(const Bed& bed) const {
    return iterations >= tuning.iterations_to_settle_slip && bed.has_friction();
  }

  bool must_grip_new_contacts(const Bed& bed) const {
    return iterations >= tuning.iterations_to_grip && must_settle_slip(bed);
  }

  int longest_round(const Network& network, int usual) const {
    return Friction::acts(network) ? std::min(usual, tuning.iterations_to_settle_slip) : usual;
  }

  double longest_turn() const {
    return iterations < tuning.iterations_to_settle_slip ? tuning.longest_early_turn
                                                         : tuning.longest_turn;
  }

  Tuning::Cells cells(Tuning::Cells usual) const {
    if (iterations < tuning.iterations_to_wake_fines) return usual;
    usual.least_squeeze_of_fine = -HUGE_VAL;
    usual.margin_of_fine = HUGE_VAL;
    return usual;
  }

  bool is_sprinting() const {
    const int since = iterations - tuning.iterations_to_first_sprint;
    return since >= 0 && since / tuning.iterations_of_sprint % 2 == 0;
  }

  /// How much a turn counts against a move as long, in the limits on a step and on a round.
  double weight_of_turns(const Bed& bed) const {
    if (is_sprinting()) return tuning.first_turn_weight;
    const double doublings =
        std::max(iterations - tuning.usual_iterations, 0.0) / tuning.iterations_to_double;
    const double weight =
        std::min(tuning.first_turn_weight * std::exp2(doublings), tuning.last_turn_weight);
    if (!bed.materials->has_pores()) return weight;
    const int since_afresh = iterations % tuning.iterations_to_start_afresh;
    return weight * std::max(since_afresh / tuning.usual_iterations_with_cells, 1.0);
  }

  bool needs_new_reference(const Network& network, const Forces& forces) const {
    return Cells::acts(network) && forces.skin_used > 1 &&
           iterations > tuning.iterations_beyond_skin;
  }
};

}  // namespace powderpress
