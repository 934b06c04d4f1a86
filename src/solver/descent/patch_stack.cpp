#include "solver/descent/patch_stack.h"

#include <algorithm>

namespace powderpress {

/// How to cut a patch and how far to relax it. Forces are fractions of the largest imbalance.
struct PatchStack::Plan {
  double threshold;
  int layers;
  double largest_share;
  double goal;
  int most_iterations;
};

namespace {

/// Below this many particles to a rank, a patch and its messages cost as much as they save.
constexpr double kSmallestToPatch = 300;

/// Patches aim inside the tolerance, as joining them up again disturbs them a little.
constexpr double kPatchMargin = 0.7;

/// An iteration on a whole bed is dear, and wasted on what one patch has left over.
constexpr int kBedPatchesInARow = 4;

}  // namespace

void PatchStack::reset(Communicator& communicator) {
  communicator_ = &communicator;
  effort_ = {};
  bed().set_damping(TrustRegion::kFirstDamping);
  levels_[0].patches_left = 0;
}

void PatchStack::restart(Problem* exact) {
  bed().restart(*communicator_, exact);
  levels_[0].marking.survey(bed().network());
}

void PatchStack::improve(double tolerated_force, double particles) {
  tolerated_force_ = tolerated_force;
  particles_ = particles;
  improve_level(0);
}

Effort PatchStack::effort() {
  effort_.add(bed().take_effort());
  return effort_;
}

void PatchStack::improve_level(std::size_t depth) {
  Level& level = levels_[depth];
  const int in_a_row = depth == 0 ? kBedPatchesInARow : 1;
  if (level.patches_left > 0 && relax_some_patch(depth, level.patches_left == in_a_row)) {
    --level.patches_left;
    return;
  }
  level.region.iterate(model_, tolerated_force_);
  level.patches_left = in_a_row;
}

bool PatchStack::relax_some_patch(std::size_t depth, bool is_first) {
  // A wide patch holds a whole rearrangement. A narrow one only relieves the few contacts that a
  // long step has pressed on.
  constexpr Plan kWide{0.07, 2, 0.12, 0.06, 30};
  constexpr Plan kNarrow{0.25, 1, 0.15, 0.1, 10};
  constexpr Plan kFollowing{0.07, 2, 0.05, 0.06, 30};
  Level& level = levels_[depth];
  if (depth + 1 == levels_.size() ||
      level.share * particles_ < kSmallestToPatch * communicator_->size() ||
      level.region.forces().largest <= tolerated_force_) {
    return false;
  }
  if (!is_first) return relax_patch(depth, kFollowing);
  return relax_patch(depth, kWide) || relax_patch(depth, kNarrow);
}

bool PatchStack::relax_patch(std::size_t depth, const Plan& plan) {
  Level& outer = levels_[depth];
  Level& inner = levels_[depth + 1];
  Network& whole = outer.region.network();
  const auto force = [&](double fraction) {
    return std::max(fraction * outer.region.forces().largest, kPatchMargin * tolerated_force_);
  };
  const double largest_share = plan.largest_share / whole.patch_cost;
  const double share = outer.marking.mark(whole, outer.region.forces(), force(plan.threshold),
                                          plan.layers, largest_share, *communicator_);
  if (share > largest_share) return false;

  outer.patch.extract(whole, outer.marking, inner.region.network());
  inner.share = share * outer.share;
  inner.patches_left = 0;
  inner.region.set_damping(outer.region.damping());
  inner.region.restart(*communicator_);
  inner.marking.survey(inner.region.network());
  outer.patch.note_start(inner.region.forces());
  for (int iteration = 0; iteration < plan.most_iterations; ++iteration) {
    const Forces& forces = inner.region.forces();
    if (forces.largest < force(plan.goal) || forces.is_far_from_home()) break;
    improve_level(depth + 1);
  }
  effort_.add(inner.region.take_effort(), inner.share);
  outer.region.absorb(outer.patch, inner.region);
  return true;
}

}  // namespace powderpress
