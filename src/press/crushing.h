#pragma once

// The load steps and the verdict of a diametral test. docs/commands/press_epb.md describes them.

#include "press/tablet.h"

namespace powderpress {

/// The tension across the loaded diameter of an elastic disc.
inline double diametral_stress(double force, double diameter, double thickness) {
  return 2 * force / (kPi * diameter * thickness);
}

class Crushing {
 public:
  enum class Verdict { kOpen, kCracked, kFlattened, kToppled };

  /// `most_squeeze` is the share of the diameter after which the tablet counts as flattened.
  Crushing(const TabletShape& shape, const BondCount& bonds, double most_squeeze)
      : start_(shape), bonds_(bonds), most_squeeze_(most_squeeze) {}

  /// How far the platens are to close in the next step, both together.
  double plan();

  /// Takes the state after that step.
  void observe(double force, const TabletShape& shape, double bonds);

  Verdict verdict() const { return verdict_; }
  double peak_force() const { return peak_force_; }
  double squeeze() const { return closed_ / start_.diameter(); }

  /// The bonds lost so far, over those that a crack along the loaded diameter would cut.
  double damage() const { return damage_; }

 private:
  TabletShape start_;
  BondCount bonds_;
  double most_squeeze_;

  double closed_ = 0;
  double step_ = 0;
  double force_ = 0;
  double stiffness_ = 0;
  double peak_force_ = 0;
  double damage_ = 0;
  Verdict verdict_ = Verdict::kOpen;
};

}  // namespace powderpress
