#pragma once

#include <array>
#include <optional>

#include "support/archive.h"
#include "support/vec3.h"

namespace powderpress {

/// Keeps particles from moving along one axis: those within a slab, or those outside it.
struct Clamp {
  int axis = 0;
  double middle = 0;
  double half_width = 0;
  bool holds_inside = true;

  bool holds(const Vec3& centre) const {
    return (std::abs(centre[axis] - middle) < half_width) == holds_inside;
  }

  void archive(Archive& numbers) { numbers(axis, middle, half_width, holds_inside); }
};

/// By axis: the force across a period that is to follow its load, compression positive.
using PeriodLoads = std::array<std::optional<double>, 3>;

/// Steers the walls through a run, one load step at a time. All is collective.
class StepController {
 public:
  virtual ~StepController() = default;

  /// Comes before the walls' commands are evaluated.
  virtual void plan_step() = 0;

  /// A force on a particle that may be left unbalanced in this step, if that exceeds the tolerance.
  virtual double negligible_force() const { return 0; }

  virtual std::optional<Clamp> clamp() const { return std::nullopt; }

  /// If it steers the box too, in place of any other control of that.
  virtual std::optional<PeriodLoads> period_loads() const { return std::nullopt; }

  enum class Review { kAccept, kRefine, kRetake };

  /// Whether review_step() is to be called.
  virtual bool reviews_steps() const { return false; }

  /// Sees the walls' loads at an equilibrium that is not yet committed. It may ask for it to be
  /// refined after lowering negligible_force(), or to be taken again after steering the walls.
  virtual Review review_step() { return Review::kAccept; }

  /// Sees the committed state.
  virtual void end_step() = 0;
};

}  // namespace powderpress
