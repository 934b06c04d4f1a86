#pragma once

#include "solver/effort.h"

namespace powderpress {

/// Why a search for equilibrium ended.
enum class Termination {
  kConverged,
  kIterationLimit,
  kCollapsed,  ///< the trust region has shrunk to nothing, as it does at a jump in the energy
  kNotFinite
};

/// The record of one iteration of a search, the same on every rank.
struct Iteration {
  enum class Kind {
    kReference,  ///< a round begins, from a new reference configuration; nothing has moved
    kStep,       ///< of the trust region on the whole bed
    kPatch,      ///< a patch has been relaxed
    kShift,      ///< a sliding body has been moved as a whole
    kEnd
  };

  Kind kind = Kind::kReference;
  double share = 1;  ///< of the bed's particles that were free to move

  // Of a step or a shift:
  double longest_move = 0;  ///< that was asked for, in mean radii
  double agreement = 0;     ///< the actual over the predicted drop in energy, for the whole step
  double accepted = 0;      ///< the share of the step that was taken
  double drop = 0;          ///< in energy, in kappa R^3

  // The state after it:
  int number = 0;  ///< of iterations so far in this search
  double residual = 0;
  double damping = 0;
  bool is_exact = false;  ///< whether the residual is from forces in double precision
  Effort effort = {};     ///< of this search so far
  Termination termination = Termination::kConverged;  ///< at the end
};

}  // namespace powderpress
