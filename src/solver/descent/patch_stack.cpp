#include "solver/descent/patch_stack.h"

#include <algorithm>

namespace powderpress {

void PatchStack::reset(Communicator& communicator, const Tuning& tuning) {
  communicator_ = &communicator;
  effort_ = {};
  bed().take_effort();
  bed().network().tuning = tuning;
  bed().set_damping(tuning.region.first_damping);
  levels_[0].patches_left = 0;
}

void PatchStack::restart(Problem* exact) {
  bed().restart(*communicator_, exact);
  levels_[0].marking.survey(bed().network());
}

Iteration PatchStack::improve(double tolerated_force, double particles) {
  tolerated_force_ = tolerated_force;
  particles_ = particles;
  return improve_level(0);
}

Iteration PatchStack::iterate(double tolerated_force) {
  Network& network = bed().network();
  // Aggregates take no heed of materials, and a solve for a blend is long by intent.
  network.uses_multigrid =
      coarse_.is_on() && network.contrast <= network.tuning.linear.mild_contrast;
  const double products_before = bed().effort().products;
  const Iteration step = bed().iterate(model_, tolerated_force);
  coarse_.note(bed().effort().products - products_before, network.tuning.coarse);
  return step;
}

Effort PatchStack::effort() const {
  Effort all = effort_;
  all.add(bed().effort());
  return all;
}

Iteration PatchStack::improve_level(std::size_t depth) {
  Level& level = levels_[depth];
  const int in_a_row = depth == 0 && !has_many_ranks() ? tuning().in_a_row : 1;
  if (level.patches_left > 0 && relax_some_patch(depth, level.patches_left == in_a_row)) {
    --level.patches_left;
    return {Iteration::Kind::kPatch, levels_[depth + 1].share};
  }
  level.patches_left = in_a_row;
  return depth == 0 ? iterate(tolerated_force_) : level.region.iterate(model_, tolerated_force_);
}

bool PatchStack::relax_some_patch(std::size_t depth, bool is_first) {
  Level& level = levels_[depth];
  if (depth + 1 == levels_.size() ||
      level.share * particles_ < tuning().fewest_particles * communicator_->size() ||
      level.region.forces().largest <= tolerated_force_) {
    return false;
  }
  if (!is_first) return relax_patch(depth, tuning().following);
  return relax_patch(depth, tuning().wide) || relax_patch(depth, tuning().narrow);
}

bool PatchStack::relax_patch(std::size_t depth, const Plan& plan) {
  Level& outer = levels_[depth];
  Level& inner = levels_[depth + 1];
  Network& whole = outer.region.network();
  const auto force = [&](double fraction) {
    return std::max(fraction * outer.region.forces().largest, tuning().margin * tolerated_force_);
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
  const int most = has_many_ranks() ? tuning().most_iterations_on_many_ranks : plan.most_iterations;
  for (int iteration = 0; iteration < most; ++iteration) {
    if (inner.region.forces().largest < force(plan.goal) || inner.region.has_outrun_skin()) break;
    improve_level(depth + 1);
  }
  effort_.add(inner.region.take_effort(), inner.share);
  outer.region.absorb(outer.patch, inner.region);
  return true;
}

}  // namespace powderpress
