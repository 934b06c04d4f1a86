#pragma once

// The load steps of a compression. docs/commands/press_epb.md describes the rules.

#include <optional>
#include <vector>

#include "bed/bed.h"
#include "support/archive.h"
#include "support/communicator.h"

namespace powderpress {

/// What a compression needs to know of the press, between two steps.
struct Stroke {
  double force = 0;         ///< on the leading wall
  double area = 0;          ///< of that wall; one if it is unknown
  double gap = 0;           ///< ahead of that wall
  double closing_rate = 1;  ///< of that gap, per unit of advance
  double density = 0;
  double shrinking_rate = 0;  ///< of the logarithm of the volume, per unit of advance

  double pressure() const { return force / area; }

  void archive(Archive& numbers) {
    numbers(force, area, gap, closing_rate, density, shrinking_rate);
  }
};

struct CompressionGoal {
  enum Kind { kPressure, kForce, kDensity };

  Kind kind = kPressure;
  double value = 0;
};

/// One load step: all walls advance by a length, unless the leading one is given a force.
struct StrokeStep {
  double advance = 0;
  std::optional<double> force;
};

class Compression {
 public:
  /// `strain` is the share of the gap that one step closes at most.
  Compression(CompressionGoal goal, double strain) : goal_(goal), strain_(strain) {}

  /// The state over the goal.
  double progress(const Stroke& now) const;
  bool is_done(const Stroke& now) const;

  StrokeStep plan(const Stroke& now);

  /// If the planned step has raised the force too far, the step to take in its place.
  std::optional<StrokeStep> revise(const Stroke& tried);

  /// Between two steps.
  void archive(Archive& numbers) { numbers(start_, is_last_); }

 private:
  std::optional<double> final_force(const Stroke& now) const;

  CompressionGoal goal_;
  double strain_;
  std::optional<Stroke> start_;  ///< of the step in hand
  StrokeStep step_;
  bool is_last_ = false;
};

/// A lower bound on the pressure that a bed carries at a relative density, from the contact law.
class LeastPressure {
 public:
  /// Collective.
  LeastPressure(const Bed& bed, Communicator& communicator);

  /// `jammed_at` is a density at which the bed is known to carry load, which raises the bound.
  double at(double density, double jammed_at = HUGE_VAL) const;

 private:
  std::vector<Interface> interfaces_;  ///< of each material in the bed with itself
  double packing_per_density_ = 1;
  double evenness_ = 1;  ///< of the sizes
};

}  // namespace powderpress
