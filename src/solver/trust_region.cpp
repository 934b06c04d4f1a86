#include "solver/trust_region.h"

#include <algorithm>
#include <array>
#include <utility>

namespace powderpress {
namespace {

constexpr double kLeastDamping = 1e-5;
constexpr double kMostDamping = 1e6;
constexpr float kLongestStep = 0.1F;  // in radii
constexpr double kShortening = 0.4;
constexpr int kMostShortenings = 4;
constexpr std::size_t kRememberedDrops = 5;

// Bounds on the actual over the predicted drop in energy.
constexpr double kPoorModel = 0.1;
constexpr double kGoodModel = 0.4;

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
  hessian_.assemble(network_, forces_);
  const ConjugateGradient::Result solved = conjugate_gradient_.solve(
      network_, hessian_, static_cast<float>(damping_), forces_.on_node, *communicator_, step_);
  ++effort_.iterations;
  effort_.products += solved.products;

  const double longest = limit_step();
  network_.halo.update(&step_[network_.nodes.of(0)], network_.nodes.stride);
  const Prediction prediction = predict(longest > kLongestStep);
  const double drop = try_step(1, prediction);
  take_step(drop, prediction);

  // Damping leaves a force of damping * step unbalanced. While that is well inside the tolerance,
  // the step chases modes too soft to matter, and only presses on more contacts for it.
  const double needed = forces_.largest > 3 * tolerated_force ? 0.7 * tolerated_force / longest : 0;
  adapt_damping(solved.met_negative_curvature ? 0 : drop / std::max(prediction.drop(1), 1e-300),
                needed);
}

/// Accepts the step just tried, or else a shorter one, which is cheaper than solving again.
void TrustRegion::take_step(double drop, const Prediction& prediction) {
  const double rise = tolerable_rise();
  double fraction = 1;
  for (int shortenings = 0; !(drop > -rise); ++shortenings) {
    if (shortenings == kMostShortenings) return;
    fraction *= kShortening;
    drop = try_step(fraction, prediction);
  }
  std::swap(network_.displacement, trial_);
  std::swap(forces_, trial_forces_);
  recent_drops_.push_front(drop);
  if (recent_drops_.size() > kRememberedDrops) recent_drops_.pop_back();
}

void TrustRegion::adapt_damping(double ratio, double needed) {
  const double factor = ratio > kGoodModel ? 1.0 / 3 : (ratio > kPoorModel ? 1 : 2);
  damping_ = std::max(factor * damping_, std::min(3 * damping_, needed));
  damping_ = std::clamp(damping_, kLeastDamping, kMostDamping);
}

/// A step may raise the energy, but not back to the highest of the last few iterates. A long step
/// along a soft mode presses on a few stiff contacts, which the next step relieves cheaply.
double TrustRegion::tolerable_rise() const {
  double since = 0;
  double highest = 0;
  for (const double drop : recent_drops_) highest = std::max(highest, since += drop);
  return 0.9 * highest;
}

/// Shortens the move of any node that would go too far, and leaves the others their full step.
/// Returns the longest move before that, in radii.
double TrustRegion::limit_step() {
  const int count = network_.nodes.unknown();
  const float longest2 = largest_square(step_, network_.over_radius2.data(), 0, count);
  for (int node = 0; node < count && longest2 > kLongestStep * kLongestStep; ++node) {
    const float size2 = network_.over_radius2[node] * sum_everywhere(step_[node] * step_[node])[0];
    if (size2 > kLongestStep * kLongestStep) step_[node] *= kLongestStep / std::sqrt(size2);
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
