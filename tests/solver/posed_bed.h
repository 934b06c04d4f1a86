#pragma once

#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "solver/descent/problem.h"
#include "solver/serial_host.h"
#include "solver/terms/hessian.h"

namespace powderpress {

/// For tests of a bed as the solver's network.
class PosedBed : public testing::Test {
 protected:
  explicit PosedBed(MaterialTable materials) : host(std::move(materials)) {}

  void pose() {
    host.refresh();
    problem.pose(host, network);
  }

  Forces forces_at(const std::vector<Quad>& displacement) {
    Forces forces;
    forces.evaluate(network, displacement, Forces::Move::kJump, host.communicator());
    return forces;
  }

  /// A node's part of the last product.
  static Vec3 product_at(const Hessian& hessian, int node) {
    const int row = hessian.rows().row_of(node);
    const Strips<3>& strips = hessian.product()[row / kSlice];
    return {strips[0][row % kSlice], strips[1][row % kSlice], strips[2][row % kSlice]};
  }

  SerialHost host;
  Problem problem;
  Network network;
};

}  // namespace powderpress
