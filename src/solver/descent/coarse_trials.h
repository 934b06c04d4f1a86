#pragma once

#include <algorithm>

#include "solver/tuning.h"

namespace powderpress {

/// Finds out by trial whether the preconditioner's coarse level pays. It goes by counts alone, so
/// that all ranks agree and a run repeats. Tuning::Coarse has the rules.
class CoarseTrials {
 public:
  bool is_on() const { return spells_left_on_ > 0; }

  /// Takes the products of one iteration on the whole bed.
  void note(double products, const Tuning::Coarse& tuning) {
    products_ += products;
    if (++iterations_ < tuning.spell) return;
    const double mean = products_ / iterations_;
    products_ = iterations_ = 0;
    is_on() ? judge(mean, tuning) : consider(mean, tuning);
  }

 private:
  void consider(double mean, const Tuning::Coarse& tuning) {
    spells_to_wait_ = std::max(spells_to_wait_ - 1, 0);
    if (spells_to_wait_ > 0 || mean < tuning.products_to_start) return;
    products_without_ = mean;
    spells_left_on_ = tuning.most_spells;
  }

  void judge(double mean, const Tuning::Coarse& tuning) {
    if (mean > tuning.most_share_of_products * products_without_) {
      spells_left_on_ = 0;
      spells_to_wait_ = patience_ = std::min(2 * patience_, tuning.longest_wait);
    } else if (--spells_left_on_ == 0) {
      patience_ = 1;
    }
  }

  int iterations_ = 0;  ///< in this spell
  double products_ = 0;
  double products_without_ = 0;  ///< to an iteration, in the last spell without it
  int spells_left_on_ = 0;
  int spells_to_wait_ = 0;
  int patience_ = 1;
};

}  // namespace powderpress
