#include "solver/descent/trust_region.h"

#include <algorithm>
#include <utility>

namespace powderpress {
namespace {

constexpr double kLeastDamping = 1e-5;
constexpr double kMostDamping = 1e6;
constexpr double kShortening = 0.4;
constexpr int kMostShortenings = 4;
constexpr std::size_t kRememberedDrops = 5;

// Bounds on the actual over the predicted drop in energy.
constexpr double kPoorModel = 0.1;
constexpr double kGoodModel = 0.4;

bool is_conservative(const Network& network) {
  return !Terms::any([&](auto term) { return term.acts(network) && !term.kIsConservative; });
}

}  // namespace

bool TrustRegion::is_stuck() const { return damping_ > kMostDamping / 100; }

Effort TrustRegion::take_effort() { return std::exchange(effort_, {}); }

void TrustRegion::restart(Communicator& communicator, Problem* exact) {
  communicator_ = &communicator;
  exact_ = exact;
  recent_drops_.clear();
  trial_.resize(network_.displacement.size());
  evaluate(network_.displacement, Forces::Move::kJump);
}

void TrustRegion::absorb(const Patch& patch, const TrustRegion& part) {
  patch.merge(part.network_, part.forces_, network_, forces_);
  if (Terms::any([&](auto term) { return term.acts(network_) && !term.kFollowsPatches; }))
    return restart(*communicator_, exact_);
  resume();
}

void TrustRegion::resume() {
  recent_drops_.clear();
  forces_.finish_update(network_, network_.displacement, *communicator_);
}

void TrustRegion::verify(Problem& problem) {
  if (exact_ != nullptr) return;
  problem.evaluate_exactly(network_, network_.displacement, forces_);
  ++effort_.evaluations;
}

void TrustRegion::evaluate(const std::vector<Quad>& displacement, Forces::Move move) {
  forces_.evaluate(network_, displacement, move, *communicator_);
  if (exact_ != nullptr) exact_->evaluate_exactly(network_, displacement, forces_);
  ++effort_.evaluations;
}

void TrustRegion::iterate(QuadraticModel& model, double tolerated_force) {
  const Proposal proposal = model.propose(network_, forces_, damping_, *communicator_);
  ++effort_.iterations;
  effort_.products += proposal.products;
  const Trial whole = try_step({0, 0, proposal.slope}, 1, proposal);
  take_step(whole, proposal);

  // Damping leaves a force of damping * step unbalanced. While that is well inside the tolerance,
  // the step chases modes too soft to matter, and only presses on more contacts for it.
  const double needed =
      forces_.largest > 3 * tolerated_force ? 0.7 * tolerated_force / proposal.longest : 0;
  const double ratio = whole.drop / std::max(proposal.expected_drop(), 1e-300);
  adapt_damping(proposal.met_negative_curvature ? 0 : ratio, needed);
}

void TrustRegion::shift(QuadraticModel& model) {
  const Proposal proposal = model.propose_shift(network_, forces_, *communicator_);
  ++effort_.iterations;
  effort_.products += proposal.products;
  take_step(try_step({0, 0, proposal.slope}, 1, proposal), proposal);
}

/// Accepts the step just tried, or else a shorter one, which is cheaper than solving again.
void TrustRegion::take_step(Trial trial, const Proposal& proposal) {
  const double rise = tolerable_rise();
  for (int shortenings = 0; !(trial.drop > -rise); ++shortenings) {
    const double fraction = kShortening * trial.fraction;
    const bool is_last = shortenings == kMostShortenings;
    // Where an energy lasts only over one trial, each must start from the same state.
    if (is_last || !is_conservative(network_) || !std::isfinite(trial.drop)) {
      evaluate(network_.displacement, Forces::Move::kJump);
      trial = {0, 0, proposal.slope};
    }
    if (is_last) return;
    trial = try_step(trial, fraction, proposal);
  }
  std::swap(network_.displacement, trial_);
  recent_drops_.push_front(trial.drop);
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

/// forces() must be those of the `last` trial.
TrustRegion::Trial TrustRegion::try_step(const Trial& last, double fraction,
                                         const Proposal& proposal) {
  add_scaled(network_.displacement, static_cast<float>(fraction), proposal.step, trial_);
  evaluate(trial_, Forces::Move::kTrial);
  const double slope =
      communicator_->sum_of(dot_product(proposal.step, forces_.on_node, network_.nodes.unknown()));
  const double work = (fraction - last.fraction) * (last.slope + slope) / 2;
  return {fraction, last.drop + work + forces_.energy_correction, slope};
}

}  // namespace powderpress
