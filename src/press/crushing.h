#pragma once

// The load steps and the verdict of a diametral test. docs/commands/press_epb.md describes them.

#include <limits>

#include "press/tablet.h"
#include "solver/step_controller.h"

namespace powderpress {

/// The tension across the loaded diameter of an elastic disc.
inline double diametral_stress(double force, double diameter, double thickness) {
  return 2 * force / (kPi * diameter * thickness);
}

/// The force with which that tension parts the two halves.
inline double parting_force(double force) { return diametral_stress(force, 1, 1); }

/// Collective. A tablet between platens across x is unstable, and would fall over unless its
/// middle plane were kept upright. By symmetry, that takes next to no force.
Clamp upright_middle(const Bed& bed, const TabletShape& shape, double length_scale,
                     Communicator& communicator);

/// The one definition of a crack, whoever moves the platens. Its first finding stands.
class CrackDetector {
 public:
  CrackDetector() = default;
  explicit CrackDetector(const BondCount& start) : start_(start) {}

  /// Takes the state after a step. `gap` is between the platens, and may be off by a constant.
  void observe(double gap, double force, const TabletShape& shape, double bonds);

  bool has_cracked() const { return has_cracked_; }
  bool has_toppled() const { return has_toppled_; }
  double peak_force() const { return peak_force_; }

  /// The bonds lost so far, over those that a crack along the loaded diameter would cut.
  double damage() const { return damage_; }

  void archive(Archive& numbers) {
    numbers(start_.all, start_.crossing, least_gap_, peak_force_, damage_, has_cracked_,
            has_toppled_);
  }

 private:
  BondCount start_;
  double least_gap_ = std::numeric_limits<double>::infinity();
  double peak_force_ = 0;
  double damage_ = 0;
  bool has_cracked_ = false;
  bool has_toppled_ = false;
};

class Crushing {
 public:
  enum class Verdict { kOpen, kCracked, kFlattened, kToppled };

  Crushing() = default;

  /// `most_squeeze` is the share of the diameter after which the tablet counts as flattened.
  Crushing(const TabletShape& shape, const BondCount& bonds, double most_squeeze)
      : start_(shape), detector_(bonds), most_squeeze_(most_squeeze) {}

  /// How far the platens are to close in the next step, both together.
  double plan();

  /// Takes the state after that step.
  void observe(double force, const TabletShape& shape, double bonds);

  Verdict verdict() const;
  double peak_force() const { return detector_.peak_force(); }
  double squeeze() const { return closed_ / start_.diameter(); }
  double damage() const { return detector_.damage(); }

  /// The tablet before the first step.
  const TabletShape& start() const { return start_; }

  void archive(Archive& numbers) {
    numbers(start_, detector_, most_squeeze_, closed_, step_, force_, stiffness_);
  }

 private:
  TabletShape start_;
  CrackDetector detector_;
  double most_squeeze_ = 0;

  double closed_ = 0;
  double step_ = 0;
  double force_ = 0;
  double stiffness_ = 0;
};

}  // namespace powderpress
