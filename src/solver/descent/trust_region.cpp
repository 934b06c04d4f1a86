#include "solver/descent/trust_region.h"

#include <algorithm>
#include <utility>

#include "solver/terms/spin.h"

namespace powderpress {
namespace {

bool is_conservative(const Network& network) {
  return !Terms::any([&](auto term) { return term.acts(network) && !term.kIsConservative; });
}

}  // namespace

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
  // A patch holds the periods, and knows nothing of what crosses them.
  if (Periods::acts(network_)) return restart(*communicator_, exact_);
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

Iteration TrustRegion::iterate(QuadraticModel& model, double tolerated_force) {
  const Proposal proposal = model.propose(network_, forces_, damping_, *communicator_);
  const Iteration step = take_step(Iteration::Kind::kStep, proposal);
  const double needed = forces_.largest > tuning().near_tolerance * tolerated_force
                            ? tuning().unbalanced_share * tolerated_force / proposal.longest
                            : 0;
  adapt_damping(proposal.is_out_of_bounds ? 0 : step.agreement, needed);
  return step;
}

Iteration TrustRegion::shift(QuadraticModel& model) {
  return take_step(Iteration::Kind::kShift, model.propose_shift(network_, forces_, *communicator_));
}

Iteration TrustRegion::take_step(Iteration::Kind kind, const Proposal& proposal) {
  ++effort_.iterations;
  effort_.products += proposal.products;
  const Trial whole = try_step({0, 0, proposal.slope}, 1, proposal);
  const Trial taken = shorten_until_accepted(whole, proposal);
  if (taken.fraction > 0) {
    std::swap(network_.displacement, trial_);
    recent_drops_.push_front(taken.drop);
    if (recent_drops_.size() > tuning().remembered_drops) recent_drops_.pop_back();
    if (exact_ == nullptr && forces_.largest_turn > network_.tuning.search.turn_to_settle) {
      settle_spins(network_, forces_, network_.tuning.search.turn_to_settle);
      forces_.find_extremes(network_, network_.displacement, *communicator_);
    }
  }
  const double agreement = whole.drop / std::max(proposal.expected_drop(), 1e-300);
  return {kind, 1, proposal.longest, agreement, taken.fraction, taken.drop};
}

/// Returns the trial given, a shorter one, or one of no length.
TrustRegion::Trial TrustRegion::shorten_until_accepted(Trial trial, const Proposal& proposal) {
  const double rise = tolerable_rise();
  for (int shortenings = 0; !(trial.drop > -rise); ++shortenings) {
    const double fraction = tuning().shortening * trial.fraction;
    const bool is_last = shortenings == tuning().most_shortenings;
    // Where an energy lasts only over one trial, each must start from the same state.
    if (is_last || !is_conservative(network_) || !std::isfinite(trial.drop)) {
      evaluate(network_.displacement, Forces::Move::kJump);
      trial = {0, 0, proposal.slope};
    }
    if (is_last) break;
    trial = try_step(trial, fraction, proposal);
  }
  return trial;
}

/// `needed` is the damping that would leave out the modes too soft to matter.
void TrustRegion::adapt_damping(double agreement, double needed) {
  double factor = agreement > tuning().poor_model ? 1 : tuning().damping_rise;
  if (agreement > tuning().good_model) factor = tuning().damping_fall;
  damping_ = std::max(factor * damping_, std::min(tuning().soft_damping_rise * damping_, needed));
  damping_ = std::clamp(damping_, tuning().least_damping, tuning().most_damping);
}

double TrustRegion::tolerable_rise() const {
  double since = 0;
  double highest = 0;
  for (const double drop : recent_drops_) highest = std::max(highest, since += drop);
  return tuning().tolerable_rise * highest;
}

/// forces() must be those of the `last` trial.
TrustRegion::Trial TrustRegion::try_step(const Trial& last, double fraction,
                                         const Proposal& proposal) {
  add_scaled(network_.displacement, static_cast<float>(fraction), proposal.step, trial_);
  if (network_.nodes.rotate())
    network_.attitudes.compose(network_.nodes, network_.displacement, trial_);
  evaluate(trial_, Forces::Move::kTrial);
  const double slope =
      communicator_->sum_of(dot_product(proposal.step, forces_.on_node, network_.nodes.unknown()));
  const double work = (fraction - last.fraction) * (last.slope + slope) / 2;
  return {fraction, last.drop + work + forces_.energy_correction, slope};
}

}  // namespace powderpress
