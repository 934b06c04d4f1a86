#include "solver/trust_region.h"

#include <algorithm>
#include <array>
#include <utility>

#include "solver/knob.h"

namespace powderpress {
namespace {

constexpr double kMostDamping = 1e6;

}  // namespace

Effort TrustRegion::take_effort() { return std::exchange(effort_, {}); }

void TrustRegion::restart(Communicator& communicator, Problem* exact) {
  communicator_ = &communicator;
  exact_ = exact;
  recent_drops_.clear();
  trial_.resize(network_.displacement.size());
  evaluate(network_.displacement, nullptr, forces_);
}

void TrustRegion::verify(Problem& problem) {
  if (exact_ != nullptr) return;
  problem.evaluate_exactly(network_, network_.displacement, forces_);
  ++effort_.evaluations;
}

void TrustRegion::evaluate(const std::vector<Quad>& displacement, const Forces* before,
                           Forces& forces) {
  forces.evaluate(network_, displacement, before, *communicator_);
  if (exact_ != nullptr) exact_->evaluate_exactly(network_, displacement, forces);
  ++effort_.evaluations;
}

void TrustRegion::iterate(double tolerated_force) {
  hessian_.assemble(network_, forces_, KNOB(NARROW, 0) * longest_ + KNOB(NFIX, 2e-3));
  const ConjugateGradient::Result solved = conjugate_gradient_.solve(
      network_, hessian_, static_cast<float>(damping_), forces_.on_node, *communicator_, step_);
  ++effort_.iterations;
  effort_.products += solved.products;

  const double longest = limit_step();
  longest_ = std::min(longest, 0.1);
  network_.halo.update(&step_[network_.nodes.of(0)], network_.nodes.stride);
  const Prediction prediction = predict(longest > KNOB(CAP, 0.1));

  // A rejected step is shortened rather than solved for again.
  const double rise = tolerable_rise();
  double drop = try_step(1, prediction);
  const double ratio = drop / std::max(prediction.drop(1), 1e-300);
  double fraction = 1;
  for (int retry = 0; !(drop > -rise) && retry < KNOB(RETRIES, 4); ++retry) {
    fraction *= KNOB(SHORTEN, 0.4);
    drop = try_step(fraction, prediction);
  }
  if (drop > -rise) {
    std::swap(network_.displacement, trial_);
    std::swap(forces_, trial_forces_);
    recent_drops_.push_front(drop);
    if (recent_drops_.size() > KNOB(WINDOW, 5)) recent_drops_.pop_back();
  }

  const double old = damping_;
  if (solved.met_negative_curvature)
    damping_ *= KNOB(NEGUP, 2);
  else if (!(ratio > KNOB(POOR, 0.1)))
    damping_ *= KNOB(UP, 2);
  else if (ratio > KNOB(GOOD, 0.4))
    damping_ /= KNOB(DOWN, 3);
  if (forces_.largest > 3 * tolerated_force)
    damping_ = std::max(
        damping_, std::min(KNOB(RAISE, 3) * old, KNOB(PULL, 0.7) * tolerated_force / longest));
  damping_ = std::clamp(damping_, KNOB(MUMIN, 1e-5), kMostDamping);
}

/// A step may raise the energy, but not back to the highest of the last few iterates. A long step
/// along a soft mode presses on a few stiff contacts, which the next step relieves cheaply.
double TrustRegion::tolerable_rise() const {
  double since = 0;
  double highest = 0;
  for (const double drop : recent_drops_) highest = std::max(highest, since += drop);
  return KNOB(SLACK, 0.9) * highest;
}

/// Shortens the move of any node that would go too far, and leaves the others their full step.
/// Returns the longest move before that, in radii.
double TrustRegion::limit_step() {
  const int count = network_.nodes.unknown();
  const float most = KNOB(CAP, 0.1);
  const float longest2 = largest_square(step_, network_.over_radius2.data(), 0, count);
  for (int node = 0; node < count && longest2 > most * most; ++node) {
    const float size2 = network_.over_radius2[node] * sum_everywhere(step_[node] * step_[node])[0];
    if (size2 > most * most) step_[node] *= most / std::sqrt(size2);
  }
  return std::sqrt(communicator_->max_of(longest2));
}

TrustRegion::Prediction TrustRegion::predict(bool step_was_limited) {
  const int count = network_.nodes.unknown();
  const double slope = dot_product(step_, forces_.on_node, count);
  // Conjugate gradients leave step . (H + damping I) step = force . step.
  std::array sums{slope, slope - damping_ * dot_product(step_, step_, count)};
  if (step_was_limited) {
    step_product_.resize(step_.size());
    clear(step_product_);
    hessian_.add_product(step_, step_product_);
    ++effort_.products;
    sums[1] = dot_product(step_, step_product_, count);
  }
  communicator_->sum_each(sums);
  return {sums[0], sums[1]};
}

/// Returns the drop in energy.
double TrustRegion::try_step(double fraction, const Prediction& prediction) {
  add_scaled(network_.displacement, static_cast<float>(fraction), step_, trial_);
  evaluate(trial_, &forces_, trial_forces_);
  const double end_slope =
      communicator_->sum_of(dot_product(step_, trial_forces_.on_node, network_.nodes.unknown()));
  return fraction * (prediction.slope + end_slope) / 2 + trial_forces_.energy_correction;
}

}  // namespace powderpress
