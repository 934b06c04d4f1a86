#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "solver/terms/hessian.h"
#include "support/text.h"

namespace powderpress {

/// The Hessian's product with a small move, beside central differences of the forces along it, at
/// the network's displacement. With driven periods, both are those of the folded model.
class SpringChecker {
 public:
  SpringChecker(Network& network, std::vector<Quad> move, Communicator& communicator) {
    const Nodes& nodes = network.nodes;
    network.halo.update(&move[nodes.of(0)], nodes.stride);
    const auto forces_along = [&](float factor, const std::vector<Quad>& direction) {
      std::vector<Quad> displacement = network.displacement;
      add_scaled(network.displacement, factor, direction, displacement);
      Forces forces;
      forces.evaluate(network, displacement, Forces::Move::kJump, communicator);
      return forces;
    };
    const Forces at_rest = forces_along(0, move);
    Hessian hessian;
    hessian.assemble(network, at_rest);
    hessian.multiply(move, 0);

    Periods::unfold(network, move);
    std::vector<Quad> difference = forces_along(-1, move).on_node;
    add_scaled(difference, -1, forces_along(1, move).on_node, difference);
    Periods::fold(network, difference);
    for (int node = 0; node < nodes.unknown(); ++node) {
      const int row = hessian.rows().row_of(node);
      const Strips<3>& strips = hessian.product()[row / kSlice];
      const Vec3 product{strips[0][row % kSlice], strips[1][row % kSlice], strips[2][row % kSlice]};
      differences_.push_back(0.5 * vec3(difference[node]));
      products_.push_back(scaled(vec3(network.freedom[node]), product));
    }
  }

  /// Whether they agree to a share of the differences, summed over the nodes that count. Springs
  /// that do nothing never pass.
  testing::AssertionResult agree(double share, const std::function<bool(int)>& counts = {}) const {
    double error = 0;
    double size = 0;
    for (int node = 0; node < static_cast<int>(products_.size()); ++node) {
      if (counts && !counts(node)) continue;
      error += norm(products_[node] - differences_[node]);
      size += norm(differences_[node]);
    }
    return (error < share * size ? testing::AssertionSuccess() : testing::AssertionFailure())
           << text("the springs are off by ", error, " in ", size);
  }

 private:
  std::vector<Vec3> products_, differences_;
};

}  // namespace powderpress
