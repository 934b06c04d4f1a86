#include "solver/trust_region.h"

#include <algorithm>
#include <array>
#include <utility>

#include "solver/friction_work.h"
#include "solver/knob.h"

namespace powderpress {
namespace {

constexpr double kMostDamping = 1e6;

double dot_product(const Quad* a, const Quad* b, int count) {
  Quad sum{};
  for (int node = 0; node < count; ++node) sum += a[node] * b[node];
  return sum_everywhere(sum)[0];
}

}  // namespace

Effort TrustRegion::take_effort() { return std::exchange(effort_, {}); }

void TrustRegion::restart(const Scales& scales, Communicator& communicator) {
  scales_ = scales;
  communicator_ = &communicator;
  trial_ = network_.where;
  drops_.clear();
  forces_.evaluate(network_, network_.where, nullptr, scales_, communicator);
  ++effort_.evaluations;
}

void TrustRegion::iterate(double tolerated_force) {
  double largest = forces_.largest;
  for (int node = 0; node < network_.nodes.walls; ++node) {
    largest = std::max(largest, std::abs(forces_.on_node[node].x));
  }
  step_unit_ = largest / scales_.stiffness();
  hessian_.assemble(network_, forces_, scales_);
  const ConjugateGradient::Result solved = conjugate_gradient_.solve(
      network_, hessian_, static_cast<float>(damping_), forces_, 1 / largest, *communicator_, step_);
  ++effort_.iterations;
  effort_.products += solved.products;

  const bool limited = limit_step();
  network_.halo.update(&step_[network_.nodes.of(0)], network_.nodes.stride);
  const Prediction prediction = predict(limited, largest);

  const int window = KNOB(WINDOW, 0);
  double slack = 0, sum = 0;
  for (int k = 0; k < window && k < (int)drops_.size(); ++k) { sum += drops_[drops_.size() - 1 - k]; slack = std::max(slack, sum); }
  const auto tolerable = [&] { return window > 0 && drop_ > -std::min(KNOB(SLACK, 0.9) * slack, KNOB(RISE, 1e9) * std::abs(predicted_)); };
  // A rejected step is shortened rather than solved for again.
  const double first_ratio = try_step(1, prediction);
  double ratio = first_ratio;
  double fraction = 1;
  for (int retry = 0; !(ratio > 0.01) && retry < KNOB(RETRIES, 4) && !tolerable(); ++retry) {
    fraction *= KNOB(SHORTEN, 0.4);
    ratio = try_step(fraction, prediction);
  }
  if (ratio > 0.01 || tolerable()) {
    drops_.push_back(drop_);
    std::swap(network_.where, trial_);
    std::swap(forces_, trial_forces_);
  }

  const double old = damping_;
  if (solved.met_negative_curvature) damping_ *= KNOB(NEGUP, 2);
  else if (!(first_ratio > KNOB(POOR, 0.25))) damping_ *= KNOB(UP, 2);
  else if (first_ratio > KNOB(GOOD, 0.6)) damping_ /= KNOB(DOWN, 3);
  damping_ = std::max(damping_, std::min(KNOB(RAISE, 3) * old, KNOB(PULL, 0) * tolerated_force / (longest_ * scales_.stiffness())));
  damping_ = std::clamp(damping_, KNOB(MUMIN, 1e-5), kMostDamping);
}

/// Shortens the move of any node that would go too far, and leaves the others their full step.
bool TrustRegion::limit_step() {
  const Nodes& nodes = network_.nodes;
  bool limited = false;
  float longest2 = 0;
  const double longest = KNOB(CAP, 0.1) / step_unit_;
  const auto limit = [&](Quad& move, double radius) {
    const auto most = static_cast<float>(longest * radius);
    const float size2 = dot_everywhere(move, move)[0];
    longest2 = std::max(longest2, size2);
    if (size2 <= most * most) return;
    move *= most / std::sqrt(size2);
    limited = true;
  };
  for (int node = 0; node < nodes.walls; ++node) limit(step_[node], scales_.smallest_radius);
  for (int i = 0; i < nodes.movers; ++i) {
    for (int k = 0; k < nodes.stride; ++k) limit(step_[nodes.of(i) + k], network_.where.radius[i]);
  }
  longest_ = std::sqrt(communicator_->max_of(longest2)) * step_unit_;
  return limited;
}

TrustRegion::Prediction TrustRegion::predict(bool step_was_limited, double force_unit) {
  const int count = network_.nodes.unknown();
  const double energy_unit = force_unit * step_unit_;
  std::array sums{work_of(forces_), external_work(), dot_product(step_.data(), step_.data(), count),
                  step_was_limited ? 1.0 : 0.0};
  communicator_->sum_each(sums);
  // Conjugate gradients leave step . (H + damping I) step = force . step.
  if (sums[3] == 0) return {sums[0], sums[0] - damping_ * sums[2] * energy_unit, sums[1]};

  step_product_.assign(step_.size(), Quad{});
  hessian_.add_product(step_.data(), step_product_.data());
  ++effort_.products;
  const double curvature = dot_product(step_.data(), step_product_.data(), count);
  return {sums[0], communicator_->sum_of(curvature) * energy_unit, sums[1]};
}

/// Returns the actual drop in energy over the predicted one.
double TrustRegion::try_step(double fraction, const Prediction& prediction) {
  place_trial(fraction * step_unit_);
  trial_forces_.evaluate(network_, trial_, &forces_, scales_, *communicator_);
  ++effort_.evaluations;

  double drop = trial_forces_.energy_drop + fraction * prediction.external_slope;
  if (network_.nodes.rotate()) {
    drop -= communicator_->sum_of(friction_work(network_, forces_, step_, fraction * step_unit_));
  }
  const double predicted = prediction.drop(fraction);
  // Near round-off a difference of energies is noise, but the mean force's work is still exact.
  if (std::abs(predicted) < 1e-12 * forces_.total_force * scales_.radius) {
    drop = fraction * (prediction.slope + communicator_->sum_of(work_of(trial_forces_))) / 2;
  }
  drop_ = drop; predicted_ = predicted;
  return predicted > 0 ? drop / predicted : (drop > 0 ? 0.5 : -1);
}

void TrustRegion::place_trial(double length) {
  const Nodes& nodes = network_.nodes;
  const Configuration& now = network_.where;
  for (int node = 0; node < nodes.walls; ++node) {
    const int wall = network_.driven_walls[node];
    trial_.walls[wall].position = now.walls[wall].position + length * step_[node][0];
  }
  for (int i = 0; i < nodes.particles; ++i) {
    trial_.position[i] = now.position[i] + length * vec3(step_[nodes.of(i)]);
  }
  if (!nodes.rotate()) return;
  for (int i = 0; i < nodes.particles; ++i) {
    trial_.rotation[i] =
        now.rotation[i].then_turned((length / now.radius[i]) * vec3(step_[nodes.of(i) + 1]));
  }
}

/// This rank's share of forces . step.
double TrustRegion::work_of(const Forces& forces) const {
  Vec3 work;
  for (int node = 0; node < network_.nodes.unknown(); ++node) {
    const Vec3& force = forces.on_node[node];
    work += {force.x * step_[node][0], force.y * step_[node][1], force.z * step_[node][2]};
  }
  return (work.x + work.y + work.z) * step_unit_;
}

/// This rank's share of the work of wall loads and body forces over the step.
double TrustRegion::external_work() const {
  double work = 0;
  for (int node = 0; node < network_.nodes.walls; ++node) {
    const Wall& wall = network_.where.walls[network_.driven_walls[node]];
    work += wall.shape->side().facing * *wall.load * step_[node][0] / communicator_->size();
  }
  for (std::size_t i = 0; i < network_.body_force.size(); ++i) {
    work += dot(network_.body_force[i], vec3(step_[network_.nodes.of(static_cast<int>(i))]));
  }
  return work * step_unit_;
}

}  // namespace powderpress
