#include "solver/descent/quadratic_model.h"

#include <algorithm>
#include <array>
#include <utility>

namespace powderpress {

Proposal QuadraticModel::propose(Network& network, const Forces& forces, double damping,
                                 Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  hessian_.assemble(network, forces);
  const std::vector<Quad>& force = folded(network, forces.on_node);
  auto [products, met_negative_curvature] = solver_for(network).solve(
      {network, hessian_, static_cast<float>(damping), force, communicator}, step_);
  std::array<double, 2> squares{largest_square(step_, nullptr, 0, nodes.unknown()),
                                limit_step(network)};
  communicator.max(squares.data(), squares.size());
  network.halo.update(&step_[nodes.of(0)], nodes.stride);

  // The solver leaves step . (H + damping I) step = force . step.
  const double slope = dot_product(step_, force, nodes.unknown());
  std::array sums{slope, slope - damping * dot_product(step_, step_, nodes.unknown())};
  const float limit = network.tuning.region.longest_step;
  if (squares[1] > limit * limit) {
    sums[1] = hessian_.multiply(step_, 0);
    ++products;
  }
  communicator.sum_each(sums);
  Periods::unfold(network, step_);
  return {step_, products, met_negative_curvature, std::sqrt(squares[0]), sums[0], sums[1]};
}

Proposal QuadraticModel::propose_shift(Network& network, const Forces& forces,
                                       Communicator& communicator) {
  const Nodes& nodes = network.nodes;
  const Vec3 net = forces.net(network, communicator);
  assign_zeros(step_, nodes.count());
  for (int i = 0; i < nodes.movers; ++i)
    step_[nodes.of(i)] = network.freedom[nodes.of(i)] * quad((1 / norm(net)) * net);
  network.halo.update(&step_[nodes.of(0)], nodes.stride);
  hessian_.assemble(network, forces);
  const double stiffness = communicator.sum_of(hessian_.multiply(step_, 0));
  const double length =
      norm(net) / std::max(stiffness, norm(net) / network.tuning.search.longest_shift);
  for (Quad& move : step_) move *= static_cast<float>(length);
  return {step_, 1, false, length, length * norm(net), length * length * stiffness};
}

LinearSolver& QuadraticModel::solver_for(const Network& network) {
  const auto make = network.tuning.linear.make_solver;
  if (std::exchange(made_by_, make) != make) solver_ = make();
  return *solver_;
}

const std::vector<Quad>& QuadraticModel::folded(const Network& network,
                                                const std::vector<Quad>& forces) {
  if (!Periods::acts(network)) return forces;
  Periods::fold(network, folded_forces_ = forces);
  return folded_forces_;
}

/// Shortens the move of any node that would go too far, and leaves the others their full step.
/// Returns the square of this rank's longest move before that, in length scales.
double QuadraticModel::limit_step(const Network& network) {
  const int count = network.nodes.unknown();
  const float limit = network.tuning.region.longest_step;
  const float longest2 = largest_square(step_, network.over_radius2.data(), 0, count);
  for (int node = 0; node < count && longest2 > limit * limit; ++node) {
    const float size2 = network.over_radius2[node] * sum_everywhere(step_[node] * step_[node])[0];
    if (size2 > limit * limit) step_[node] *= limit / std::sqrt(size2);
  }
  return longest2;
}

}  // namespace powderpress
