#pragma once

#include <vector>

#include "solver/forces.h"

namespace powderpress {

/// This rank's share of the work done against friction over the move `length` * `step`.
///
/// Friction has no energy, but it has one over a single trial if each contact's stiffness, limit
/// and frame are held at their values in `forces`. The next evaluation renews them, so the limits
/// become consistent with the normal forces as the iteration converges.
///
/// A sliding contact whose slip would reverse has its sticking memory restored.
double friction_work(Network& network, const Forces& forces, const std::vector<Quad>& step,
                     double length);

}  // namespace powderpress
