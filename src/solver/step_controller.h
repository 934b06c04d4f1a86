#pragma once

namespace powderpress {

/// Steers the walls through a run, one load step at a time. All is collective.
class StepController {
 public:
  virtual ~StepController() = default;

  /// Comes before the walls' commands are evaluated.
  virtual void plan_step() = 0;

  /// A force on a particle that may be left unbalanced in this step, if that exceeds the tolerance.
  virtual double negligible_force() const { return 0; }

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
