#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "solver/load_step.h"
#include "solver/step_controller.h"

namespace powderpress {

/// How a load step ended.
struct SolverReport {
  StepOutcome outcome;
  double tolerance = 0;
  bool is_loose = false;  ///< whether a controller has raised the tolerance

  /// The axis along which the box ran away, as the bed could not bear its stresses.
  std::optional<int> runaway_axis = std::nullopt;

  /// Residual, iterations, evaluations, products, converged, parts.
  std::array<double, 6> values() const;
};

/// Collective. The policy of a whole load step, above the parts in which LoadStepper takes it: how
/// closely it is solved, what a controller may ask for, how a box is let go, and what follows a
/// failure. It leaves the step's end uncommitted. `controller` may be null, and `report` comes as
/// the last step left it.
void drive_step(SteppingHost& host, LoadStepper& stepper, const StepSettings& settings,
                StepController* controller, SolverReport& report);

/// Watches for load steps so long that many contacts formed without friction.
class FrictionLoss {
 public:
  struct Slide {
    std::int64_t step;
    double share;  ///< of the overlaps
    double force;  ///< the mean of the contacts
  };

  /// Collective. Follows each load step, before its commit. A controller keeps steps short enough.
  void note(std::int64_t step, Host& host, const Outcome& outcome, bool is_controlled);

  /// The last such step that still shows in the bed. It is reported once.
  std::optional<Slide> take() { return std::exchange(slide_, std::nullopt); }

 private:
  std::optional<Slide> slide_;
};

}  // namespace powderpress
