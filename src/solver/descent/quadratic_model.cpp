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
  const auto [products, met_negative_curvature] = solver_for(network).solve(
      {network, hessian_, static_cast<float>(damping), force, communicator}, step_);
  std::array<double, 2> squares{
      largest_square(step_, nullptr, 0, nodes.unknown()),
      largest_square(step_, network.over_radius2.data(), 0, nodes.unknown())};
  communicator.max(squares.data(), squares.size());
  network.halo.update(&step_[nodes.of(0)], nodes.stride);

  // The solver leaves step . (H + damping I) step = force . step.
  const double slope = dot_product(step_, force, nodes.unknown());
  std::array sums{slope, slope - damping * dot_product(step_, step_, nodes.unknown())};
  communicator.sum_each(sums);
  Proposal proposal{step_,   products, met_negative_curvature, std::sqrt(squares[0]),
                    sums[0], sums[1]};
  const double excess = std::sqrt(squares[1]) / network.tuning.region.longest_step;
  if (excess > 1) limit_step(network, force, excess, communicator, proposal);
  Periods::unfold(network, step_);
  return proposal;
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

/// Shortens the move of each node that would go too far, and leaves the others their full step.
/// That tears apart particles that roll on each other. So where the model expects more of it, the
/// whole step is shortened instead, by the `excess` of its longest move.
void QuadraticModel::limit_step(Network& network, const std::vector<Quad>& force, double excess,
                                Communicator& communicator, Proposal& proposal) {
  const Nodes& nodes = network.nodes;
  const float limit = network.tuning.region.longest_step;
  clipped_ = step_;
  for (int node = 0; node < nodes.unknown(); ++node) {
    const float size2 = network.over_radius2[node] * sum_everywhere(step_[node] * step_[node])[0];
    if (size2 > limit * limit) clipped_[node] *= limit / std::sqrt(size2);
  }
  network.halo.update(&clipped_[nodes.of(0)], nodes.stride);
  std::array sums{dot_product(clipped_, force, nodes.unknown()), hessian_.multiply(clipped_, 0)};
  communicator.sum_each(sums);
  ++proposal.products;

  proposal.slope /= excess;
  proposal.curvature /= excess * excess;
  if (sums[0] - sums[1] / 2 >= proposal.expected_drop()) {
    std::swap(step_, clipped_);
    proposal.slope = sums[0];
    proposal.curvature = sums[1];
  } else {
    for (Quad& move : step_) move *= static_cast<float>(1 / excess);
    proposal.is_out_of_bounds = true;
  }
}

}  // namespace powderpress
