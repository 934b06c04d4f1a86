#include "solver/descent/quadratic_model.h"

#include <array>

namespace powderpress {
namespace {

constexpr float kLongestStep = 0.1F;  // in radii

}  // namespace

Proposal QuadraticModel::propose(Network& network, const Forces& forces, double damping,
                                 Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  hessian_.assemble(network, forces);
  auto [products, met_negative_curvature] = conjugate_gradient_.solve(
      network, hessian_, static_cast<float>(damping), forces.on_node, communicator, step_);
  const double longest = limit_step(network, communicator);
  network.halo.update(&step_[nodes.of(0)], nodes.stride);

  // Conjugate gradients leave step . (H + damping I) step = force . step.
  const double slope = dot_product(step_, forces.on_node, nodes.unknown());
  std::array sums{slope, slope - damping * dot_product(step_, step_, nodes.unknown())};
  if (longest > kLongestStep) {
    sums[1] = hessian_.multiply(step_, 0);
    ++products;
  }
  communicator.sum_each(sums);
  return {step_, products, met_negative_curvature, longest, sums[0], sums[1]};
}

/// Shortens the move of any node that would go too far, and leaves the others their full step.
/// Returns the longest move before that, in radii.
double QuadraticModel::limit_step(const Network& network, Communicator& communicator) {
  const int count = network.nodes.unknown();
  const float longest2 = largest_square(step_, network.over_radius2.data(), 0, count);
  for (int node = 0; node < count && longest2 > kLongestStep * kLongestStep; ++node) {
    const float size2 = network.over_radius2[node] * sum_everywhere(step_[node] * step_[node])[0];
    if (size2 > kLongestStep * kLongestStep) step_[node] *= kLongestStep / std::sqrt(size2);
  }
  return std::sqrt(communicator.max_of(longest2));
}

}  // namespace powderpress
